package dev.tailcut.model.stochastic;

import java.math.BigDecimal;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.hipparchus.analysis.solvers.BrentSolver;

/** Percentiles, on the scale of 0 to 100, of samples and of distributions. */
public final class Percentiles {
    /** The percentiles that every report gives. */
    public static final List<Double> REPORTED = List.of(50.0, 90.0, 95.0, 99.0, 99.9);

    private Percentiles() {}

    /** Formats a percentile without trailing zeros, as in {@code 99} or {@code 99.9}. */
    public static String label(double percent) {
        return BigDecimal.valueOf(percent).stripTrailingZeros().toPlainString();
    }

    /** Returns the nearest-rank percentile of a sorted, non-empty sample. */
    public static double ofSorted(double[] sorted, double percent) {
        int rank = (int) Math.ceil(percent / 100 * sorted.length - 1e-9);
        return sorted[Math.max(0, rank - 1)];
    }

    /**
     * Returns a percentile by inverting a survival function. The search starts at {@code scale}, a typical time, so the
     * unit of time does not matter.
     */
    public static double fromSurvival(DoubleUnaryOperator survival, double percent, double scale) {
        double target = 1 - percent / 100;
        if (survival.applyAsDouble(0) <= target) {
            return 0;
        }
        double high = scale;
        while (survival.applyAsDouble(high) > target) {
            high *= 2;
        }
        double top = high;
        return top * new BrentSolver(1e-12, 1e-15, 0).solve(500, x -> survival.applyAsDouble(x * top) - target, 0, 1);
    }
}
