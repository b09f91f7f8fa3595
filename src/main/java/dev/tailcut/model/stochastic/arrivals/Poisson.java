package dev.tailcut.model.stochastic.arrivals;

import java.util.function.DoubleSupplier;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** Arrivals with independent exponential gaps. */
public record Poisson(double rate) implements MarkovArrivals {
    @Override
    public Poisson atRate(double rate) {
        return new Poisson(rate);
    }

    @Override
    public double[][] d0() {
        return new double[][] {{-rate}};
    }

    @Override
    public double[][] d1() {
        return new double[][] {{rate}};
    }

    @Override
    public DoubleSupplier gaps(UniformRandomProvider random) {
        return ZigguratSampler.Exponential.of(random, 1 / rate)::sample;
    }
}
