package dev.tailcut.planning;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a tier must meet. It may be empty.
 *
 * @param limits the most that the mean or a percentile may be
 * @param deviation the most that the standard deviation may be, if that matters
 * @param reliability the least share of parallel jobs that must succeed, or 0
 */
public record Slo(Map<Objective, Double> limits, @Nullable Double deviation, double reliability) {
    public static final Slo NONE = new Slo(Map.of(), null, 0);

    public boolean isEmpty() {
        return equals(NONE);
    }

    /** The usual percentiles, and its own. */
    public List<Double> percents() {
        return Stream.concat(Stream.of(Objective.MEAN), limits.keySet().stream())
                .flatMap(objective -> objective.percents().stream())
                .distinct()
                .sorted()
                .toList();
    }

    /** Whether it holds with every figure moved by so many of its margins, upwards if that number is positive. */
    boolean holds(Prediction prediction, double margins) {
        if (!(prediction instanceof Prediction.Stable stable)) {
            return false;
        }
        double deviationMargin =
                stable.confidence() == null ? 0 : stable.confidence().deviationMargin();
        return (deviation == null || stable.latency().deviation() + margins * deviationMargin <= deviation)
                && limits.entrySet().stream()
                        .allMatch(limit -> stable.value(limit.getKey()) + margins * stable.margin(limit.getKey())
                                <= limit.getValue());
    }

    /** Its targets by their names in {@code --slo}. */
    public Map<String, Double> targets() {
        var targets = new LinkedHashMap<String, Double>();
        limits.forEach((objective, limit) -> targets.put(objective.label(), limit));
        if (deviation != null) {
            targets.put("sd", deviation);
        }
        if (reliability > 0) {
            targets.put("reliability", reliability);
        }
        return targets;
    }

    public String label() {
        return targets().entrySet().stream()
                .map(target -> target.getKey().equals("reliability")
                        ? "reliability >= " + target.getValue()
                        : target.getKey() + " <= " + Formats.time(target.getValue()))
                .collect(Collectors.joining(", "));
    }
}
