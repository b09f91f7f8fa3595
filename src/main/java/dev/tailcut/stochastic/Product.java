package dev.tailcut.stochastic;

import org.apache.commons.rng.UniformRandomProvider;

/** A size that a request's copies share, times a slowdown that each draws for itself. */
public record Product(CopyTimes size, CopyTimes slowdown) implements CopyTimes {
    /** Every copy of a request takes the very same time: the worst case for replication. */
    public static Product fullyCorrelated(CopyTimes service) {
        return new Product(service, Services.constant(1));
    }

    @Override
    public double mean() {
        return size.mean() * slowdown.mean();
    }

    @Override
    public int period() {
        return slowdown.period();
    }

    @Override
    public boolean isIndependent() {
        return false;
    }

    @Override
    public Distribution nth(int needed, int copies, int firstBackend) {
        return size.alone().times(slowdowns(needed, copies, firstBackend));
    }

    @Override
    public Sampler sampler(UniformRandomProvider random) {
        Sampler sizes = size.sampler(random);
        Sampler slowdowns = slowdown.sampler(random);
        return new Sampler() {
            @Override
            public double drawRequest() {
                return sizes.drawAlone();
            }

            @Override
            public double drawCopy(double request, int index) {
                return request * slowdowns.drawAlone();
            }

            @Override
            public double drawOn(int backend, double request, int index) {
                return request * slowdowns.drawOn(backend, slowdowns.drawRequest(), 0);
            }
        };
    }

    /** Each copy draws its slowdown as if it were a request's only one. */
    private Distribution slowdowns(int needed, int copies, int firstBackend) {
        return period() == 1 ? slowdown.alone().nth(needed, copies) : slowdown.nth(needed, copies, firstBackend);
    }
}
