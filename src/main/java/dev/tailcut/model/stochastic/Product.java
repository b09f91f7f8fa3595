package dev.tailcut.model.stochastic;

import org.apache.commons.rng.UniformRandomProvider;

/**
 * A service in which a copy's time is a size that all the request's copies share, times a slowdown that each copy draws
 * for itself.
 */
public record Product(CopyTimes size, CopyTimes slowdown) implements CopyTimes {
    /**
     * Returns a service in which every copy of a request takes exactly the same time: the worst case for replication.
     */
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

    /**
     * Returns an order statistic of the copies' slowdowns. They are drawn independently, even from a service whose
     * copies are correlated.
     */
    private Distribution slowdowns(int needed, int copies, int firstBackend) {
        return period() == 1 ? slowdown.alone().nth(needed, copies) : slowdown.nth(needed, copies, firstBackend);
    }
}
