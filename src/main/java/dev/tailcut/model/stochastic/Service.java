package dev.tailcut.model.stochastic;

import java.util.function.DoubleSupplier;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A model of how long copies take. A request first draws what its copies share, such as a class or a size. Given that,
 * each copy draws its time independently.
 */
public interface Service {
    /** The mean time of one copy. */
    double mean();

    Sampler sampler(UniformRandomProvider random);

    /**
     * Returns the number of backends after which the distributions of times repeat. It is 1 unless the service is
     * {@link Uneven}.
     */
    default int period() {
        return 1;
    }

    /** Draws the times of copies from one random stream. */
    interface Sampler {
        /**
         * Draws what the copies of a new request share. The number has meaning only as an argument to {@link #drawCopy}
         * or {@link #drawOn}.
         */
        double drawRequest();

        /** Draws the time of a request's copy; {@code index} counts the request's copies from 0. */
        double drawCopy(double request, int index);

        /** Draws the time of a request's copy on the given backend, which matters only if the backends are uneven. */
        default double drawOn(int backend, double request, int index) {
            return drawCopy(request, index);
        }

        /** Draws the time of the only copy of a new request. */
        default double drawAlone() {
            return drawCopy(drawRequest(), 0);
        }

        /** Returns a sampler whose times depend on neither the copy's index nor its backend. */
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
