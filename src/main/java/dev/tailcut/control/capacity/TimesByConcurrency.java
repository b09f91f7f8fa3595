package dev.tailcut.control.capacity;

import java.util.function.IntToDoubleFunction;

/**
 * One backend's recent log durations, by the number of copies that it had when each started, and how well each guess
 * at its workers explains them.
 *
 * <p>With c workers and a queue behind them, a copy that is the n-th at its backend takes its own time up to n = c, and
 * waits for about (n - c - 1/2) / c others beyond. The rival explanation is that there is no such limit: times are
 * flat, or grow more slowly than the square root of n, so that more copies at once get more done.
 */
final class TimesByConcurrency {
    /** Copies deeper than this count as this deep. No backend is limited to so many or more. */
    static final int MAX_LEVEL = 64;

    /** The powers of n by which a backend with no limit may slow. Up to 0.5, more copies still get more done. */
    private static final double[] EXPONENTS = {0.1, 0.2, 0.3, 0.4, 0.5};
    /** The wait for a copy ahead, in typical times. It is 1 if all times are alike, and more with stragglers. */
    private static final double[] STEEPNESSES = {1, 1.4, 2, 2.8, 4};
    /** Timers and the scheduler add at least this much noise, whatever the backend does. */
    private static final double MIN_VARIANCE = 0.01;

    /** With fewer copies than this, the variance cannot be estimated. */
    private static final double MIN_COPIES = 5;

    private final double[] weights = new double[MAX_LEVEL + 1];
    private final double[] sums = new double[MAX_LEVEL + 1];
    private double squares;
    private int deepest;

    void add(int copies, double seconds) {
        int level = Math.min(copies, MAX_LEVEL);
        double log = Math.log(Math.max(seconds, 1e-6));
        weights[level]++;
        sums[level] += log;
        squares += log * log;
        deepest = Math.max(deepest, level);
    }

    void fade(double factor) {
        squares *= factor;
        for (int level = 1; level <= deepest; level++) {
            weights[level] *= factor;
            sums[level] *= factor;
        }
    }

    double weightAbove(int workers) {
        double weight = 0;
        for (int level = workers + 1; level <= deepest; level++) {
            weight += weights[level];
        }
        return weight;
    }

    /**
     * For 1 worker, 2 and so on up to {@code unlimited}, which means no limit: the squared error in units of the
     * variance, so that a difference of 9 is three standard deviations. Index 0 is unused.
     */
    double[] misfits(int unlimited) {
        double total = weightAbove(0);
        double[] misfits = new double[unlimited + 1];
        if (total < MIN_COPIES) {
            return misfits;
        }
        double within = squares;
        for (int level = 1; level <= deepest; level++) {
            within -= weights[level] > 1e-9 ? sums[level] * sums[level] / weights[level] : 0;
        }
        double variance = Math.max(MIN_VARIANCE, within / Math.max(1, total - deepest));
        double flat = misfit(level -> 0, total);
        double lowest = flat;
        for (double exponent : EXPONENTS) {
            lowest = Math.min(lowest, misfit(level -> exponent * Math.log(level), total));
        }
        misfits[unlimited] = lowest / variance;
        for (int workers = 1; workers < unlimited; workers++) {
            misfits[workers] = (workers < deepest ? misfitOfQueue(workers, total) : flat) / variance;
        }
        return misfits;
    }

    private double misfitOfQueue(int workers, double total) {
        double lowest = Double.POSITIVE_INFINITY;
        for (double steepness : STEEPNESSES) {
            lowest = Math.min(
                    lowest,
                    misfit(level -> Math.log1p(steepness * Math.max(0, level - workers - 0.5) / workers), total));
        }
        return lowest;
    }

    /** The squared error of the levels' means against a curve, at the curve's best height. */
    private double misfit(IntToDoubleFunction curve, double total) {
        double sum = 0;
        double sumOfSquares = 0;
        for (int level = 1; level <= deepest; level++) {
            if (weights[level] > 1e-9) {
                double residual = sums[level] / weights[level] - curve.applyAsDouble(level);
                sum += weights[level] * residual;
                sumOfSquares += weights[level] * residual * residual;
            }
        }
        return sumOfSquares - sum * sum / total;
    }
}
