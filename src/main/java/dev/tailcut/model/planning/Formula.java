package dev.tailcut.model.planning;

/**
 * One figure that a paper gives for a system, to set beside a prediction.
 *
 * @param of what it measures: {@code mean}, {@code cost}, a percentile such as {@code p99}, or {@code workload-p99}
 * @param value infinite where the formula has no finite value
 */
public record Formula(String of, Basis basis, double value, String source) {
    static final String MEAN = "mean";
    static final String COST = "cost";
}
