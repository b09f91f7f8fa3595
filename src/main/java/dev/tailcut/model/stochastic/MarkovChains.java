package dev.tailcut.model.stochastic;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Computations on small, dense, continuous-time Markov chains. */
public final class MarkovChains {
    private MarkovChains() {}

    /**
     * Returns the stationary vector of a generator, whose diagonal is ignored. It uses the elimination of Grassmann,
     * Taksar and Heyman, which never subtracts, so tiny probabilities keep their precision. Transient states are
     * allowed.
     */
    public static double[] stationary(double[][] generator) {
        int size = generator.length;
        double[][] rates = Arrays.stream(generator).map(double[]::clone).toArray(double[][]::new);
        int first = 0;
        for (int last = size - 1; last > 0; last--) {
            double leaving = Arrays.stream(rates[last], 0, last).sum();
            if (leaving <= 0) {
                first = last;
                break;
            }
            for (int from = 0; from < last; from++) {
                double share = rates[from][last] / leaving;
                rates[from][last] = share;
                for (int to = 0; to < last && share != 0; to++) {
                    rates[from][to] += share * rates[last][to];
                }
            }
        }
        double[] weights = new double[size];
        weights[first] = 1;
        for (int state = first + 1; state < size; state++) {
            double total = 0;
            for (int from = first; from < state; from++) {
                weights[state] += weights[from] * rates[from][state];
                total += weights[from];
            }
            // Normalising after each state keeps a steep distribution from overflowing.
            total += weights[state];
            for (int done = first; done <= state; done++) {
                weights[done] /= total;
            }
        }
        return weights;
    }

    /** Whether the target can be reached from every state, along positive rates. */
    public static boolean allReach(double[][] rates, int target) {
        boolean[] reaches = new boolean[rates.length];
        int[] found = new int[rates.length];
        int count = 1;
        found[0] = target;
        reaches[target] = true;
        for (int next = 0; next < count; next++) {
            for (int from = 0; from < rates.length; from++) {
                if (!reaches[from] && rates[from][found[next]] > 0) {
                    reaches[from] = true;
                    found[count++] = from;
                }
            }
        }
        return count == rates.length;
    }

    /** Returns the expected time spent in each phase before absorption, from the given starting distribution. */
    static double[] timeBeforeAbsorption(double[][] generator, double[] start) {
        var system = new DMatrixRMaj(generator);
        CommonOps_DDRM.transpose(system);
        CommonOps_DDRM.changeSign(system);
        var times = new DMatrixRMaj(start.length, 1);
        if (!CommonOps_DDRM.solve(system, new DMatrixRMaj(start), times)) {
            throw new IllegalArgumentException("a phase never leads to absorption");
        }
        return times.data;
    }

    /**
     * Returns a function from a time to the chance, from each phase, of not being absorbed by then. It computes the
     * matrix exponential by repeated squaring: the time is counted in steps far shorter than any phase, and each binary
     * digit of that count selects one precomputed square.
     */
    static DoubleFunction<double[]> survivalByPhase(double[][] generator) {
        var rates = new DMatrixRMaj(generator);
        double step = 0x1p-10 / CommonOps_DDRM.elementMaxAbs(rates);
        var powers =
                new ArrayList<>(List.of(shortTimeExponential(rates, step, CommonOps_DDRM.identity(generator.length))));
        for (DMatrixRMaj last = powers.get(0); powers.size() < 62 && CommonOps_DDRM.elementMaxAbs(last) > 0; ) {
            last = CommonOps_DDRM.mult(last, last, null);
            powers.add(last);
        }
        return time -> {
            var chances = new DMatrixRMaj(generator.length, 1);
            long steps = (long) (time / step);
            if (steps >> powers.size() == 0) {
                chances.fill(1);
                chances = shortTimeExponential(rates, time - steps * step, chances);
                for (long rest = steps; rest != 0; rest &= rest - 1) {
                    chances = CommonOps_DDRM.mult(powers.get(Long.numberOfTrailingZeros(rest)), chances, null);
                }
            }
            return chances.data;
        };
    }

    /** Returns exp(generator * time) * matrix, by a Taylor series that holds only for a short time. */
    private static DMatrixRMaj shortTimeExponential(DMatrixRMaj generator, double time, DMatrixRMaj matrix) {
        DMatrixRMaj sum = matrix;
        for (int order = 4; order > 0; order--) {
            DMatrixRMaj next = matrix.copy();
            CommonOps_DDRM.multAdd(time / order, generator, sum, next);
            sum = next;
        }
        return sum;
    }
}
