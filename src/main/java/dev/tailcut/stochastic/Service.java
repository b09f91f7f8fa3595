package dev.tailcut.stochastic;

import org.apache.commons.rng.UniformRandomProvider;

/**
 * How long copies take. A request draws what its copies share, such as a class or a size; given that, each copy draws
 * its time on its own.
 */
public interface Service {
    /** The mean time of one copy. */
    double mean();

    Sampler sampler(UniformRandomProvider random);

    /** Draws from one random stream. */
    @FunctionalInterface
    interface Sampler {
        /** What the copies of a new request share. Only {@link #drawCopy} knows what the number means. */
        default double drawRequest() {
            return 0;
        }

        /** The time of a request's copy; {@code index} counts its copies from 0. */
        double drawCopy(double request, int index);
    }
}
