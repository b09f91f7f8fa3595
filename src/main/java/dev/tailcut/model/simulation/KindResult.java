package dev.tailcut.model.simulation;

import org.HdrHistogram.IntCountsHistogram;

/** What a simulation measured for one kind of request. */
public final class KindResult {
    /** Histogram ticks in the kind's mean time. */
    private static final double TICKS = 1e5;

    /** Gives each percentile to within 1%, which is below the noise of a kind's share of a run. */
    private static final int DIGITS = 2;

    private final IntCountsHistogram counts = new IntCountsHistogram(DIGITS);
    private final double ticksPerSecond;
    private double sum;
    private double squares;
    private double busySeconds;

    KindResult(double meanService) {
        ticksPerSecond = TICKS / meanService;
    }

    public long requests() {
        return counts.getTotalCount();
    }

    public double mean() {
        return sum / requests();
    }

    public double deviation() {
        return Math.sqrt(Math.max(0, squares / requests() - mean() * mean()));
    }

    public double percentile(double percent) {
        return counts.medianEquivalentValue(counts.getValueAtPercentile(percent)) / ticksPerSecond;
    }

    /** Backend seconds a request. */
    public double cost() {
        return busySeconds / requests();
    }

    void addAnswer(double latency) {
        counts.recordValue((long) Math.min(latency * ticksPerSecond, 1e18));
        sum += latency;
        squares += latency * latency;
    }

    void addCopy(double seconds) {
        busySeconds += seconds;
    }
}
