package dev.tailcut.model.stochastic.arrivals;

import java.util.function.DoubleSupplier;
import org.apache.commons.rng.UniformRandomProvider;

/** An arrival process: the times at which requests come. */
public interface Arrivals {
    /** Returns the long-run rate, in requests a second. */
    double rate();

    /** Returns this process sped up or slowed down to the given rate. */
    Arrivals atRate(double rate);

    /** Returns a supplier of the successive gaps between requests, in seconds. */
    DoubleSupplier gaps(UniformRandomProvider random);
}
