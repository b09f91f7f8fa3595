package dev.tailcut.model.planning;

import dev.tailcut.model.stochastic.Percentiles;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/** A distribution of response times, predicted or measured, in seconds. A figure that is not known is NaN. */
public record Latency(double mean, double deviation, DoubleUnaryOperator percentiles) {
    /** Returns the distribution of a sample of times, which must not be empty. */
    public static Latency measured(double[] seconds) {
        double[] sorted = seconds.clone();
        Arrays.sort(sorted);
        double mean = Arrays.stream(sorted).average().orElseThrow();
        double squares =
                Arrays.stream(sorted).map(time -> (time - mean) * (time - mean)).sum();
        return new Latency(mean, Math.sqrt(squares / sorted.length), percent -> Percentiles.ofSorted(sorted, percent));
    }

    public boolean hasPercentiles() {
        return !Double.isNaN(percentile(50));
    }

    public Latency plus(double seconds) {
        return new Latency(mean + seconds, deviation, percent -> percentile(percent) + seconds);
    }

    public Latency times(double factor) {
        return new Latency(mean * factor, deviation * factor, percent -> percentile(percent) * factor);
    }

    public double percentile(double percent) {
        return percentiles.applyAsDouble(percent);
    }
}
