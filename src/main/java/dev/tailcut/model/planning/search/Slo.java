package dev.tailcut.model.planning.search;

import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A service-level objective: the targets that a tier must meet. There may be none.
 *
 * @param limits the most that the mean or a percentile may be
 * @param deviation the most that the standard deviation may be, or null for no limit
 * @param reliability the least share of parallel jobs that must succeed, or 0
 */
public record Slo(Map<Objective, Double> limits, @Nullable Double deviation, double reliability) {
    public static final Slo NONE = new Slo(Map.of(), null, 0);

    public boolean isEmpty() {
        return equals(NONE);
    }

    /** Returns the percentiles that a report should give: the usual ones, and those that have a target. */
    public List<Double> percents() {
        return Stream.concat(Stream.of(Objective.MEAN), limits.keySet().stream())
                .flatMap(objective -> objective.percents().stream())
                .distinct()
                .sorted()
                .toList();
    }

    /**
     * Returns whether the prediction meets the targets on response time.
     *
     * @param margins how many confidence margins to add to each figure first: positive to be strict, negative to be
     *     lenient
     */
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

    /** Returns the targets, keyed by their names in {@code --slo}. */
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
