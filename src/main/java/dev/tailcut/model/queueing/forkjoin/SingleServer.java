package dev.tailcut.model.queueing.forkjoin;

import dev.tailcut.model.stochastic.Distribution;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.SurvivalTable;
import java.util.HashMap;
import java.util.Map;

/**
 * The first-come, first-served M/G/1 queue, for any service distribution.
 *
 * <p>The wait is a geometric sum of residual service times. Its distribution up to a time depends on nothing beyond
 * that time, so it is summed on a lattice that reaches only that far. Inverting the transform instead would oscillate
 * at every jump of a trace's distribution. Percentiles are good to about 0.1%.
 */
public final class SingleServer {
    private static final int POINTS = 4_096;

    private final double rate;
    private final Distribution service;
    private final double mean;

    /**
     * The lattices computed so far, keyed by the base-2 logarithm of their reach in mean service times. Each holds the
     * wait's mass on each point, for the requests that do wait.
     */
    private final Map<Integer, double[]> lattices = new HashMap<>();

    public SingleServer(double rate, Distribution service) {
        this.rate = rate;
        this.service = service;
        mean = service.mean();
    }

    public double meanService() {
        return mean;
    }

    public double load() {
        return rate * mean;
    }

    /** Returns the mean wait, which is infinite if the queue is unstable or the service's variance is infinite. */
    public double meanWait() {
        return load() < 1 ? rate * service.moment(2) / (2 * (1 - load())) : Double.POSITIVE_INFINITY;
    }

    public double meanResponse() {
        return mean + meanWait();
    }

    public double deviation() {
        double waitVariance = meanWait() * meanWait() + rate * service.moment(3) / (3 * (1 - load()));
        return Math.sqrt(Math.max(0, waitVariance + service.moment(2) - mean * mean));
    }

    public double percentile(double percent) {
        return Percentiles.fromSurvival(this::survival, percent, mean);
    }

    /** Returns the mean of the longest of {@code count} independent response times. */
    public double meanLongestOf(int count) {
        if (count == 1 || Double.isInfinite(meanResponse())) {
            return meanResponse();
        }
        // Integrate the amount by which the longest falls short of the sum. That integrand decays as the square of the
        // tail, so it converges quickly even if the tail is heavy.
        double shortfall = 0;
        double survival = 1;
        for (double time = 0, step = mean / 1_000; survival > 1e-5; time += step, step = Math.max(step, time / 200)) {
            survival = survival(time + step / 2);
            shortfall += step * (count * survival - 1 + Math.pow(1 - survival, count));
        }
        return count * meanResponse() - shortfall;
    }

    private double survival(double time) {
        int level = Math.max(0, Math.getExponent(time / mean) + 1);
        double step = Math.scalb(mean, level) / (POINTS - 2);
        double[] waits = lattices.computeIfAbsent(level, unused -> waitsOn(step));
        SurvivalTable table = service.table();
        double done = (1 - load()) * (1 - service.survival(time));
        // A point stands for the waits within half a step of it.
        double above = table.integral(time + step / 2);
        for (int point = 0; point < POINTS && above > 0; point++) {
            double below = table.integral(time - (point + 0.5) * step);
            done += waits[point] * (1 - (above - below) / step);
            above = below;
        }
        return Math.max(0, 1 - done);
    }

    private double[] waitsOn(double step) {
        // Each residual time is split between its two neighbouring points, which keeps the mean.
        double[] residual = new double[POINTS];
        SurvivalTable table = service.table();
        double cumulative = 0;
        for (int point = 0; point < POINTS; point++) {
            double upTo = (table.secondIntegral((point + 1) * step) - table.secondIntegral(point * step)) / step / mean;
            residual[point] = load() * (upTo - cumulative);
            cumulative = upTo;
        }
        double[] waits = new double[POINTS];
        for (int point = 0; point < POINTS; point++) {
            double sum = point == 0 ? 1 - load() : 0;
            for (int last = 1; last <= point; last++) {
                sum += residual[last] * waits[point - last];
            }
            waits[point] = sum / (1 - residual[0]);
        }
        waits[0] -= 1 - load();
        return waits;
    }
}
