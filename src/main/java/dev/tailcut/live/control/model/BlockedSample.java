package dev.tailcut.live.control.model;

import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import java.util.Arrays;

/**
 * Latencies in blocks of neighbouring requests, for a block bootstrap. Slow requests come in runs, as in a pause or a
 * queue, so to resample them one by one would overstate what is known of the tail.
 */
final class BlockedSample {
    /** Enough for their spread to be known, and few enough for each to outlast a pause. */
    static final int BLOCKS = 20;

    /** Each is a latency in nanoseconds times {@link #BLOCKS}, plus its block, so that one sort orders both. */
    private final long[] sorted;

    private final int[] counts = new int[BLOCKS];
    private final double[] sums = new double[BLOCKS];

    /** Takes what {@link #entry} made, and keeps the array. */
    BlockedSample(long[] entries) {
        sorted = entries;
        Arrays.sort(sorted);
        for (long entry : sorted) {
            counts[block(entry)]++;
            sums[block(entry)] += seconds(entry);
        }
    }

    static long entry(long nanos, int block) {
        return Math.max(1, nanos) * BLOCKS + block;
    }

    Latency latency() {
        return Latency.measured(
                Arrays.stream(sorted).mapToDouble(BlockedSample::seconds).toArray());
    }

    /** The objective in seconds, if each block counts as often as its weight says. */
    double value(Objective objective, double[] weights) {
        double count = 0;
        double sum = 0;
        for (int block = 0; block < BLOCKS; block++) {
            count += weights[block] * counts[block];
            sum += weights[block] * sums[block];
        }
        Double percent = objective.percent();
        if (percent == null) {
            return sum / count;
        }
        int index = sorted.length;
        for (double beyond = count * (1 - percent / 100); beyond >= 0 && index > 0; ) {
            beyond -= weights[block(sorted[--index])];
        }
        return seconds(sorted[index]);
    }

    private static int block(long entry) {
        return (int) (entry % BLOCKS);
    }

    private static double seconds(long entry) {
        return (entry - block(entry)) / (1e9 * BLOCKS);
    }
}
