package dev.tailcut.planning;

import dev.tailcut.stochastic.Percentiles;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a plan should make small.
 *
 * @param percent a percentile, or null for the mean
 */
public record Objective(@Nullable Double percent) {
    public static final Objective MEAN = new Objective(null);
    public static final Objective P99 = new Objective(99.0);

    public double of(Latency latency) {
        return percent == null ? latency.mean() : latency.percentile(percent);
    }

    /** Returns the percentiles that a report should give: the usual ones, and this objective's. */
    public List<Double> percents() {
        return Stream.concat(Percentiles.REPORTED.stream(), Stream.ofNullable(percent))
                .distinct()
                .sorted()
                .toList();
    }

    public String label() {
        return percent == null ? "mean" : "p" + Percentiles.label(percent);
    }
}
