package dev.tailcut.planning;

import dev.tailcut.stochastic.Percentiles;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/** A distribution of response times, predicted or measured, in seconds. */
public record Latency(double mean, DoubleUnaryOperator percentiles) {
    /** Of a sample that is not empty. */
    public static Latency measured(double[] seconds) {
        double[] sorted = seconds.clone();
        Arrays.sort(sorted);
        return new Latency(
                Arrays.stream(sorted).average().orElseThrow(), percent -> Percentiles.ofSorted(sorted, percent));
    }

    public Latency plus(double seconds) {
        return new Latency(mean + seconds, percent -> percentile(percent) + seconds);
    }

    public double percentile(double percent) {
        return percentiles.applyAsDouble(percent);
    }
}
