package dev.tailcut.model.planning;

import dev.tailcut.model.stochastic.Percentiles;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Latencies in blocks of neighbouring requests, for a block bootstrap. Slow requests come in runs, as in a pause or a
 * queue, so to resample them one by one would overstate what is known of the tail.
 */
public final class BlockedSample {
    /** Enough for their spread to be known, and few enough for each to outlast a pause. */
    private static final int BLOCKS = 20;

    /** Places an interval's ends to about a tenth of its width. */
    private static final int RESAMPLES = 200;

    /** Each is a latency in nanoseconds times {@link #BLOCKS}, plus its block, so that one sort orders both. */
    private final long[] sorted;

    private final int[] counts = new int[BLOCKS];
    private final double[] sums = new double[BLOCKS];

    /** Takes what {@link #entry} made, and keeps the array. */
    public BlockedSample(long[] entries) {
        sorted = entries;
        Arrays.sort(sorted);
        for (long entry : sorted) {
            counts[block(entry)]++;
            sums[block(entry)] += seconds(entry);
        }
    }

    /** The latency of the request at a place among so many, in order of time. */
    public static long entry(double seconds, int place, int requests) {
        return Math.max(1, Math.round(seconds * 1e9)) * BLOCKS + (long) place * BLOCKS / requests;
    }

    /**
     * The share of this sample's objective that the same requests save in another.
     *
     * @param outsidePercent of the resamples, beyond each end of the interval
     * @param logError the standard error of the logarithm of the ratio that comes from outside the samples
     */
    public Interval gainOf(BlockedSample after, Objective objective, double outsidePercent, double logError) {
        // A fixed seed gives the same interval to all who ask about the same requests.
        var random = new SplittableRandom(0);
        double[] weights = new double[BLOCKS];
        double[] gains = new double[RESAMPLES];
        for (int i = 0; i < RESAMPLES; i++) {
            // Rubin's Bayesian bootstrap: no weight is 0, so a kind that fills few blocks is never left out.
            Arrays.setAll(weights, block -> random.nextExponential());
            double doubt = Math.exp(logError * random.nextGaussian());
            gains[i] = 1 - doubt * after.value(objective, weights) / value(objective, weights);
        }
        Arrays.sort(gains);
        double gain = 1 - objective.of(after.latency()) / objective.of(latency());
        return new Interval(
                gain,
                Math.min(gain, Percentiles.ofSorted(gains, outsidePercent)),
                Math.max(gain, Percentiles.ofSorted(gains, 100 - outsidePercent)));
    }

    public Latency latency() {
        return Latency.measured(
                Arrays.stream(sorted).mapToDouble(BlockedSample::seconds).toArray());
    }

    /** The objective in seconds, if each block counts as often as its weight says. */
    private double value(Objective objective, double[] weights) {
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
