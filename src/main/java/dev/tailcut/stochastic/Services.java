package dev.tailcut.stochastic;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.DiscreteProbabilityCollectionSampler;
import org.apache.commons.rng.sampling.distribution.LogNormalSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.hipparchus.special.Gamma;

/** The services that only the simulator can take. Unless one says otherwise, its copies are independent. */
public final class Services {
    private record Drawn(double mean, Function<UniformRandomProvider, Service.Sampler> samplers) implements Service {
        @Override
        public Sampler sampler(UniformRandomProvider random) {
            return samplers.apply(random);
        }
    }

    private Services() {}

    public static Service shiftedExponential(double shift, double rate) {
        return ofExponential(shift + 1 / rate, e -> shift + e / rate);
    }

    /** The shape must be above 1, or there is no mean. */
    public static Service pareto(double scale, double shape) {
        return ofExponential(scale * shape / (shape - 1), e -> scale * Math.exp(e / shape));
    }

    public static Service weibull(double scale, double shape) {
        return ofExponential(scale * Gamma.gamma(1 + 1 / shape), e -> scale * Math.pow(e, 1 / shape));
    }

    public static Service uniform(double min, double max) {
        return independent((min + max) / 2, random -> () -> min + (max - min) * random.nextDouble());
    }

    /** The logarithm of the time has mean {@code mu} and standard deviation {@code sigma}. */
    public static Service lognormal(double mu, double sigma) {
        return independent(
                Math.exp(mu + sigma * sigma / 2),
                random -> LogNormalSampler.of(ZigguratSampler.NormalizedGaussian.of(random), mu, sigma)::sample);
    }

    /** The weights must add up to 1. */
    public static Service discrete(List<Double> values, List<Double> weights) {
        double mean = IntStream.range(0, values.size())
                .mapToDouble(i -> values.get(i) * weights.get(i))
                .sum();
        double[] chances = weights.stream().mapToDouble(weight -> weight).toArray();
        return independent(mean, random -> new DiscreteProbabilityCollectionSampler<>(random, values, chances)::sample);
    }

    /** A size that a request's copies share, times a slowdown that each draws for itself. */
    public static Service product(Service size, Service slowdown) {
        return new Drawn(size.mean() * slowdown.mean(), random -> {
            Service.Sampler slowdowns = slowdown.sampler(random);
            return Service.Sampler.of(size.sampler(random)::drawAlone, shared -> shared * slowdowns.drawAlone());
        });
    }

    /** Every copy of a request takes the very same time: the worst case for replication. */
    public static Service fullyCorrelated(Service service) {
        return new Drawn(
                service.mean(), random -> Service.Sampler.of(service.sampler(random)::drawAlone, time -> time));
    }

    /** A request is a random row, whose times go to its copies in turn from a random start. Rows are equally long. */
    public static Service recorded(double[][] rows) {
        int width = rows[0].length;
        double mean =
                Arrays.stream(rows).flatMapToDouble(Arrays::stream).average().orElseThrow();
        return new Drawn(mean, random -> new Service.Sampler() {
            @Override
            public double drawRequest() {
                return random.nextInt(rows.length * width);
            }

            @Override
            public double drawCopy(double request, int index) {
                return rows[(int) request / width][((int) request + index) % width];
            }
        });
    }

    private static Service ofExponential(double mean, DoubleUnaryOperator transform) {
        return independent(mean, random -> {
            var exponential = ZigguratSampler.Exponential.of(random);
            return () -> transform.applyAsDouble(exponential.sample());
        });
    }

    private static Service independent(double mean, Function<UniformRandomProvider, DoubleSupplier> times) {
        return new Drawn(mean, random -> {
            DoubleSupplier time = times.apply(random);
            return Service.Sampler.of(() -> 0, nothing -> time.getAsDouble());
        });
    }
}
