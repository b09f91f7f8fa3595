package dev.tailcut.offline.verdict;

import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * What a plan does to the objective of some requests.
 *
 * @param before in seconds, behind the plain proxy
 * @param low with {@code high}, the range of the share that is saved, by chance and by what the file leaves open
 */
public record Gain(double before, double after, double low, double high) {
    /**
     * The requests are cut into this many stretches, which are drawn whole, since a spell's requests are slow together.
     */
    private static final int STRETCHES = 50;

    private static final int RESAMPLES = 200;
    /** The range leaves out this percentage of the resamples at each end. */
    private static final double LEFT_OUT_PERCENT = 10;

    public double share() {
        return shareOf(before, after);
    }

    /** Compares two series of latencies of the same requests, in order of time. The range is a block bootstrap's. */
    static Gain of(double[] before, double[] after, Objective objective) {
        var plain = new Resampled(before, objective);
        var planned = new Resampled(after, objective);
        var random = new SplittableRandom(1);
        double[] shares = new double[RESAMPLES];
        for (int i = 0; i < RESAMPLES; i++) {
            int[] weights = new int[STRETCHES];
            random.ints(STRETCHES, 0, STRETCHES).forEach(stretch -> weights[stretch]++);
            shares[i] = shareOf(plain.value(weights), planned.value(weights));
        }
        Arrays.sort(shares);
        return new Gain(
                        objective.of(Latency.measured(before)),
                        objective.of(Latency.measured(after)),
                        Percentiles.ofSorted(shares, LEFT_OUT_PERCENT),
                        Percentiles.ofSorted(shares, 100 - LEFT_OUT_PERCENT))
                .allowing(objective.of(Latency.measured(after)));
    }

    /** Widens the range to allow another value of the objective under the plan. */
    Gain allowing(double otherAfter) {
        double share = shareOf(before, otherAfter);
        return new Gain(before, after, Math.min(low, share), Math.max(high, share));
    }

    static double shareOf(double before, double after) {
        return before > 0 ? 1 - after / before : 0;
    }

    /** Latencies from the slowest down, each with its stretch. */
    private static final class Resampled {
        private final Objective objective;
        private final double[] slowestFirst;
        private final int[] stretches;
        private final int[] counts = new int[STRETCHES];

        Resampled(double[] latencies, Objective objective) {
            this.objective = objective;
            List<Integer> order = Sorting.by(
                    IntStream.range(0, latencies.length).boxed().toList(), i -> -Math.round(1e9 * latencies[i]));
            slowestFirst = order.stream().mapToDouble(i -> latencies[i]).toArray();
            stretches = order.stream()
                    .mapToInt(i -> (int) ((long) i * STRETCHES / latencies.length))
                    .toArray();
            Arrays.stream(stretches).forEach(stretch -> counts[stretch]++);
        }

        /** The objective, where each stretch counts as often as its weight says. */
        double value(int[] weights) {
            double total = IntStream.range(0, STRETCHES)
                    .map(stretch -> weights[stretch] * counts[stretch])
                    .sum();
            Double percent = objective.percent();
            double slower = 0;
            double sum = 0;
            for (int i = 0; i < slowestFirst.length; i++) {
                slower += weights[stretches[i]];
                sum += weights[stretches[i]] * slowestFirst[i];
                if (percent != null && slower > total * (1 - percent / 100)) {
                    return slowestFirst[i];
                }
            }
            return sum / Math.max(1, total);
        }
    }
}
