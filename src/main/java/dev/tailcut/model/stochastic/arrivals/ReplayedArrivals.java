package dev.tailcut.model.stochastic.arrivals;

import java.util.Arrays;
import java.util.function.DoubleSupplier;
import org.apache.commons.rng.UniformRandomProvider;

/** Arrivals that repeat a recorded sequence of gaps, in order and without end. */
public final class ReplayedArrivals implements Arrivals {
    private final double[] gaps;
    private final double rate;

    /** Makes a process from gaps in seconds, which must not all be zero. */
    public ReplayedArrivals(double[] gaps) {
        this.gaps = gaps.clone();
        this.rate = gaps.length / Arrays.stream(gaps).sum();
    }

    @Override
    public double rate() {
        return rate;
    }

    @Override
    public ReplayedArrivals atRate(double target) {
        return new ReplayedArrivals(
                Arrays.stream(gaps).map(gap -> gap * rate / target).toArray());
    }

    @Override
    public DoubleSupplier gaps(UniformRandomProvider random) {
        int[] next = {0};
        return () -> {
            next[0] %= gaps.length;
            return gaps[next[0]++];
        };
    }
}
