package dev.tailcut.stochastic;

import java.util.function.DoubleSupplier;
import org.apache.commons.rng.UniformRandomProvider;

/** When requests come. */
public interface Arrivals {
    /** Requests a second, in the long run. */
    double rate();

    /** The same pattern, played faster or slower. */
    Arrivals atRate(double rate);

    /** The gaps between one request and the next. */
    DoubleSupplier gaps(UniformRandomProvider random);
}
