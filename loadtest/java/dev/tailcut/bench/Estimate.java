package dev.tailcut.bench;

import java.util.Arrays;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** A figure and its 95% interval, whose ends are NaN if there is too little to resample. */
record Estimate(double value, double low, double high) {
    /** Enough that each end of the interval has 50 resamples beyond it. */
    private static final int RESAMPLES = 2_000;

    /**
     * The percentile bootstrap over whole rounds. The figure is given the number of times that each round counts. It
     * applies those weights to all contenders, so whatever they shared in a round cancels.
     */
    static Estimate overRounds(int rounds, ToDoubleFunction<int[]> figure) {
        var random = new SplittableRandom(1);
        double[] resampled = Stream.generate(() -> draw(rounds, random))
                .limit(rounds > 1 ? RESAMPLES : 0)
                .mapToDouble(figure)
                .filter(Double::isFinite)
                .sorted()
                .toArray();
        double value = figure.applyAsDouble(eachOnce(rounds));
        int beyond = resampled.length / 40;
        return resampled.length == 0
                ? new Estimate(value, Double.NaN, Double.NaN)
                : new Estimate(value, resampled[beyond], resampled[resampled.length - 1 - beyond]);
    }

    static int[] eachOnce(int rounds) {
        int[] weights = new int[rounds];
        Arrays.fill(weights, 1);
        return weights;
    }

    private static int[] draw(int rounds, SplittableRandom random) {
        int[] weights = new int[rounds];
        random.ints(rounds, 0, rounds).forEach(round -> weights[round]++);
        return weights;
    }

    /** As "0.52 (0.44 to 0.61)", without what is unknown. */
    String text() {
        String form = Double.isNaN(value) ? "" : Double.isNaN(low) ? "%.2f" : "%.2f (%.2f to %.2f)";
        return String.format(Locale.ROOT, form, value, low, high);
    }
}
