package dev.tailcut.model.queueing;

import java.util.Arrays;
import java.util.function.Consumer;

/**
 * Finds the probability vector that a linear sweep leaves unchanged, by van der Vorst's BiCGSTAB. It needs about the
 * square root of the sweeps that plain repetition would, and five more vectors. A vector is held in blocks.
 */
public final class FixedPoint {
    /** BiCGSTAB's recurrences drift, and can break down. Restarting from the true residual cures both. */
    private static final int STEPS_BETWEEN_RESTARTS = 400;

    private FixedPoint() {}

    /**
     * Improves {@code x} in place until a sweep changes it by less than the tolerance. There is no limit on steps: the
     * sweep must throw to give up.
     */
    public static void solve(double[][] x, Consumer<double[][]> sweep, double tolerance) {
        double[][] residual = zerosLike(x);
        double[][] shadow = zerosLike(x);
        double[][] direction = zerosLike(x);
        double[][] image = zerosLike(x);
        double[][] correction = zerosLike(x);
        while (true) {
            // Plain sweeps smooth out a poor start, and keep the vector from losing its sign.
            makeProbabilities(x);
            sweep.accept(x);
            change(x, sweep, residual);
            if (norm(residual) < tolerance) {
                makeProbabilities(x);
                return;
            }
            combine(shadow, 0, 1, residual);
            combine(direction, 0, 1, residual);
            double rho = dot(shadow, residual);
            for (int step = 0; step < STEPS_BETWEEN_RESTARTS && norm(residual) > tolerance / 2; step++) {
                change(direction, sweep, image);
                double alpha = -rho / dot(shadow, image);
                if (!Double.isFinite(alpha)) {
                    break;
                }
                combine(x, 1, alpha, direction);
                combine(residual, 1, alpha, image);
                change(residual, sweep, correction);
                double omega = -dot(correction, residual) / dot(correction, correction);
                if (!Double.isFinite(omega)) {
                    break;
                }
                combine(x, 1, omega, residual);
                combine(residual, 1, omega, correction);
                double previous = rho;
                rho = dot(shadow, residual);
                combine(direction, 1, omega, image);
                combine(direction, rho / previous * alpha / omega, 1, residual);
            }
        }
    }

    private static void change(double[][] vector, Consumer<double[][]> sweep, double[][] result) {
        combine(result, 0, 1, vector);
        sweep.accept(result);
        combine(result, 1, -1, vector);
    }

    /** Sets {@code target} to {@code keep * target + factor * other}. */
    private static void combine(double[][] target, double keep, double factor, double[][] other) {
        for (int block = 0; block < target.length; block++) {
            double[] into = target[block];
            double[] from = other[block];
            if (keep == 0) {
                Arrays.fill(into, 0);
            }
            for (int i = 0; i < into.length; i++) {
                into[i] = keep * into[i] + factor * from[i];
            }
        }
    }

    private static double dot(double[][] left, double[][] right) {
        double sum = 0;
        for (int block = 0; block < left.length; block++) {
            sum += Vectors.dot(left[block], right[block]);
        }
        return sum;
    }

    private static double norm(double[][] vector) {
        double sum = 0;
        for (double[] block : vector) {
            for (double value : block) {
                sum += Math.abs(value);
            }
        }
        return sum;
    }

    private static void makeProbabilities(double[][] x) {
        double total = norm(x);
        if (!(total > 0) || Double.isInfinite(total)) {
            throw new UnsolvableException("the iteration broke down");
        }
        for (double[] block : x) {
            Arrays.setAll(block, i -> Math.abs(block[i]) / total);
        }
    }

    private static double[][] zerosLike(double[][] x) {
        return Arrays.stream(x).map(block -> new double[block.length]).toArray(double[][]::new);
    }
}
