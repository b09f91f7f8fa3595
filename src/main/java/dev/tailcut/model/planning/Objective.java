package dev.tailcut.model.planning;

import dev.tailcut.model.stochastic.Percentiles;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a plan should make small.
 *
 * @param percent a percentile, or null for the mean
 * @param byKind the kinds of request that have an objective of their own, by their names
 */
public record Objective(@Nullable Double percent, Map<String, Objective> byKind) {
    public static final Objective MEAN = new Objective(null);
    public static final Objective P99 = new Objective(99.0);

    public Objective(@Nullable Double percent) {
        this(percent, Map.of());
    }

    public Objective forKind(String name) {
        return byKind.getOrDefault(name, this);
    }

    public double of(Latency latency) {
        return percent == null ? latency.mean() : latency.percentile(percent);
    }

    /**
     * Returns the percentiles that a report should give: the usual ones, and those of this objective and its kinds'.
     */
    public List<Double> percents() {
        return Stream.concat(
                        Percentiles.REPORTED.stream(),
                        Stream.concat(Stream.of(this), byKind.values().stream())
                                .flatMap(one -> Stream.ofNullable(one.percent)))
                .distinct()
                .sorted()
                .toList();
    }

    public String label() {
        return percent == null ? "mean" : "p" + Percentiles.label(percent);
    }
}
