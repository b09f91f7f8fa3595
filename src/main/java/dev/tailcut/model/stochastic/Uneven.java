package dev.tailcut.model.stochastic;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The service of backends that differ: they take their services in turn from a list. Copies on different backends are
 * independent.
 */
public record Uneven(List<CopyTimes> services) implements CopyTimes {
    public Uneven {
        services = List.copyOf(services);
    }

    /** Returns the harmonic mean of the backends' means, so that a load of 1 is what all of them together can serve. */
    @Override
    public double mean() {
        return period() / services.stream().mapToDouble(one -> 1 / one.mean()).sum();
    }

    @Override
    public int period() {
        return services.size();
    }

    @Override
    public boolean isIndependent() {
        return false;
    }

    @Override
    public Distribution nth(int needed, int copies, int firstBackend) {
        List<Distribution> parts = IntStream.range(firstBackend, firstBackend + copies)
                .mapToObj(backend -> services.get(backend % period()).alone())
                .toList();
        return Distribution.combining(parts, survivals -> {
            double[] chanceOfDone = new double[needed];
            chanceOfDone[0] = 1;
            for (double running : survivals) {
                for (int done = needed - 1; done >= 0; done--) {
                    chanceOfDone[done] =
                            running * chanceOfDone[done] + (done == 0 ? 0 : (1 - running) * chanceOfDone[done - 1]);
                }
            }
            return Arrays.stream(chanceOfDone).sum();
        });
    }

    @Override
    public Sampler sampler(UniformRandomProvider random) {
        List<Sampler> samplers =
                services.stream().map(one -> one.sampler(random)).toList();
        return new Sampler() {
            @Override
            public double drawRequest() {
                return 0;
            }

            @Override
            public double drawCopy(double request, int index) {
                return drawOn(random.nextInt(period()), request, index);
            }

            @Override
            public double drawOn(int backend, double request, int index) {
                return samplers.get(backend % period()).drawAlone();
            }
        };
    }
}
