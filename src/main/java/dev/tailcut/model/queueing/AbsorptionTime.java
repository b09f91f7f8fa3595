package dev.tailcut.model.queueing;

import dev.tailcut.model.stochastic.Percentiles;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The time until a chain is absorbed, from the mass that survives each step of its uniformisation. The steps come at
 * Poisson instants, so the survival function is a Poisson-weighted sum of those masses.
 */
public final class AbsorptionTime {
    private final double[] surviving;
    private final double stepRate;

    /** Makes the distribution from the surviving masses, which run from step 0 until what is left is negligible. */
    public AbsorptionTime(double[] surviving, double stepRate) {
        this.surviving = surviving.clone();
        this.stepRate = stepRate;
    }

    public double mean() {
        return Arrays.stream(surviving).sum() / stepRate;
    }

    public double deviation() {
        double square = IntStream.range(0, surviving.length)
                .mapToDouble(step -> 2 * (step + 1.0) * surviving[step])
                .sum();
        return Math.sqrt(square / stepRate / stepRate - mean() * mean());
    }

    public double percentile(double percent) {
        return Percentiles.fromSurvival(this::survival, percent, mean());
    }

    /**
     * Returns the chance of not being absorbed by the time. The sum runs outwards from the likeliest number of steps,
     * with weights relative to that number's, so that none underflows.
     */
    public double survival(double time) {
        double expected = stepRate * time;
        int mode = (int) Math.min(expected, 1e9);
        double sum = 0;
        double weights = 0;
        double weight = 1;
        for (int steps = mode; weight > 1e-18; weight *= expected / ++steps) {
            sum += steps < surviving.length ? weight * surviving[steps] : 0;
            weights += weight;
        }
        weight = 1;
        for (int steps = mode - 1; steps >= 0 && weight > 1e-18; steps--) {
            weight *= (steps + 1) / expected;
            sum += steps < surviving.length ? weight * surviving[steps] : 0;
            weights += weight;
        }
        return sum / weights;
    }
}
