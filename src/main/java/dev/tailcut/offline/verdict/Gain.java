package dev.tailcut.offline.verdict;

import dev.tailcut.model.planning.BlockedSample;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import java.util.stream.IntStream;

/**
 * What a plan does to the objective of some requests.
 *
 * @param before in seconds, behind the plain proxy
 * @param low with {@code high}, the range of the share that is saved, by chance and by what the file leaves open
 */
public record Gain(double before, double after, double low, double high) {
    /** The range leaves out this percentage of the resamples at each end, before the assumptions widen it. */
    private static final double OUTSIDE_PERCENT = 10;

    public double share() {
        return shareOf(before, after);
    }

    /** Whether the estimate is worth another proxy. */
    public boolean isWorthwhile() {
        return saves(before, after, Verdict.WORTHWHILE);
    }

    static boolean saves(double before, double after, double share) {
        return shareOf(before, after) >= share && before - after >= Verdict.LEAST_SECONDS_SAVED;
    }

    /** Compares two series of latencies of the same requests, in order of time. */
    static Gain of(double[] before, double[] after, Objective objective) {
        Interval saved = blocked(before).gainOf(blocked(after), objective, OUTSIDE_PERCENT, 0);
        // A log's clock has zeros, and a ratio to those is no measure.
        return new Gain(
                objective.of(Latency.measured(before)),
                objective.of(Latency.measured(after)),
                Math.max(-1, saved.low()),
                Math.max(-1, saved.high()));
    }

    /** Widens the range to allow another value of the objective under the plan. */
    Gain allowing(double otherAfter) {
        double share = shareOf(before, otherAfter);
        return new Gain(before, after, Math.min(low, share), Math.max(high, share));
    }

    static double shareOf(double before, double after) {
        return before > 0 ? 1 - after / before : 0;
    }

    private static BlockedSample blocked(double[] latencies) {
        return new BlockedSample(IntStream.range(0, latencies.length)
                .mapToLong(i -> BlockedSample.entry(latencies[i], i, latencies.length))
                .toArray());
    }
}
