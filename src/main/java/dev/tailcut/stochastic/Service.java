package dev.tailcut.stochastic;

import java.util.function.DoubleSupplier;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * How long copies take. A request draws what its copies share, such as a class or a size; given that, each copy draws
 * its time on its own.
 */
public interface Service {
    /** The mean time of one copy. */
    double mean();

    Sampler sampler(UniformRandomProvider random);

    /** Backends this far apart have the same times. It is 1 unless they are uneven. */
    default int period() {
        return 1;
    }

    /** Draws from one random stream. */
    interface Sampler {
        /** What the copies of a new request share. Only {@link #drawCopy} knows what the number means. */
        double drawRequest();

        /** The time of a request's copy; {@code index} counts its copies from 0. */
        double drawCopy(double request, int index);

        /** The same, where it may matter which backend runs the copy. */
        default double drawOn(int backend, double request, int index) {
            return drawCopy(request, index);
        }

        /** The time of the only copy of a new request. */
        default double drawAlone() {
            return drawCopy(drawRequest(), 0);
        }

        /** For the usual case, in which a copy's place among its siblings does not matter. */
        static Sampler of(DoubleSupplier requests, DoubleUnaryOperator copies) {
            return new Sampler() {
                @Override
                public double drawRequest() {
                    return requests.getAsDouble();
                }

                @Override
                public double drawCopy(double request, int index) {
                    return copies.applyAsDouble(request);
                }
            };
        }
    }
}
