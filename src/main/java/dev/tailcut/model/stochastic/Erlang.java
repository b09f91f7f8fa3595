package dev.tailcut.model.stochastic;

import org.hipparchus.special.Gamma;

/** The sum of {@code shape} exponential phases, each of the given rate. */
public record Erlang(int shape, double rate) {
    public Erlang {
        if (shape < 1 || !(rate > 0) || Double.isInfinite(rate)) {
            throw new IllegalArgumentException("an Erlang branch of shape " + shape + " and rate " + rate);
        }
    }

    public static Erlang withMean(int shape, double mean) {
        return new Erlang(shape, shape / mean);
    }

    public double mean() {
        return shape / rate;
    }

    public double survival(double time) {
        return Math.exp(logSurvival(time));
    }

    /**
     * Returns the logarithm of the survival function. It stays finite far into the tail, where the library's incomplete
     * gamma function underflows to zero.
     */
    public double logSurvival(double time) {
        double x = rate * time;
        if (x <= 0) {
            return 0;
        }
        // Survival is the chance that a Poisson(x) count is below the shape. Sum the side of that distribution whose
        // terms fall, each relative to the term at shape - 1.
        double logEdge = (shape - 1) * Math.log(x) - x - Gamma.logGamma(shape);
        double sum = 0;
        double term = 1;
        if (x >= shape) {
            for (int k = shape - 1; term > 1e-17; k--) {
                sum += term;
                term *= k / x;
            }
            return logEdge + Math.log(sum);
        }
        for (int k = shape; term > 1e-17; k++) {
            term *= x / k;
            sum += term;
        }
        return Math.log1p(-Math.exp(logEdge) * sum);
    }
}
