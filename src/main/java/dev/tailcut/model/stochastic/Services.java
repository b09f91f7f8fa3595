package dev.tailcut.model.stochastic;

import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.DiscreteProbabilityCollectionSampler;
import org.apache.commons.rng.sampling.distribution.LogNormalSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.hipparchus.special.Erf;
import org.hipparchus.special.Gamma;

/** Factories for the services that are not phase-type and whose copies are independent. */
public final class Services {
    private record Independent(
            double mean, Supplier<Distribution> one, Function<UniformRandomProvider, DoubleSupplier> times)
            implements CopyTimes {
        @Override
        public Sampler sampler(UniformRandomProvider random) {
            DoubleSupplier time = times.apply(random);
            return Sampler.of(() -> 0, nothing -> time.getAsDouble());
        }

        @Override
        public Distribution nth(int needed, int copies, int firstBackend) {
            return one.get().nth(needed, copies);
        }

        @Override
        public boolean isIndependent() {
            return true;
        }
    }

    private Services() {}

    public static CopyTimes constant(double time) {
        return discrete(List.of(time), List.of(1.0));
    }

    public static CopyTimes shiftedExponential(double shift, double rate) {
        return ofHazard(shift + 1 / rate, time -> (time - shift) * rate, e -> shift + e / rate);
    }

    /** Returns a Pareto service. The shape must be above 1, or the mean is infinite. */
    public static CopyTimes pareto(double scale, double shape) {
        return ofHazard(
                scale * shape / (shape - 1), time -> shape * Math.log(time / scale), e -> scale * Math.exp(e / shape));
    }

    public static CopyTimes weibull(double scale, double shape) {
        return ofHazard(
                scale * Gamma.gamma(1 + 1 / shape),
                time -> Math.pow(time / scale, shape),
                e -> scale * Math.pow(e, 1 / shape));
    }

    public static CopyTimes uniform(double min, double max) {
        return min == max
                ? constant(min)
                : smooth(
                        (min + max) / 2,
                        time -> Math.max(0, Math.min(1, (max - time) / (max - min))),
                        random -> () -> min + (max - min) * random.nextDouble());
    }

    /**
     * Returns a service whose time's logarithm is normal, with mean {@code mu} and standard deviation {@code sigma}.
     */
    public static CopyTimes lognormal(double mu, double sigma) {
        return smooth(
                Math.exp(mu + sigma * sigma / 2),
                time -> Erf.erfc((Math.log(time) - mu) / (sigma * Math.sqrt(2))) / 2,
                random -> LogNormalSampler.of(ZigguratSampler.NormalizedGaussian.of(random), mu, sigma)::sample);
    }

    /** Returns a service that takes each value with its weight. The weights must add up to 1. */
    public static CopyTimes discrete(List<Double> values, List<Double> weights) {
        double[] times = values.stream().mapToDouble(value -> value).toArray();
        double[] chances = weights.stream().mapToDouble(weight -> weight).toArray();
        return new Independent(
                weighted(weights, times),
                () -> Distribution.discrete(times, chances),
                random -> new DiscreteProbabilityCollectionSampler<>(random, values, chances)::sample);
    }

    /**
     * Returns a service in which each copy draws a part by its weight, and then a time from that part. The weights must
     * add up to 1.
     */
    public static CopyTimes mixture(List<CopyTimes> parts, List<Double> weights) {
        var choice = new WeightedChoice(weights);
        return new Independent(
                weighted(weights, parts.stream().mapToDouble(Service::mean).toArray()),
                () -> Distribution.combining(
                        parts.stream().map(CopyTimes::alone).toList(), survivals -> weighted(weights, survivals)),
                random -> {
                    List<Service.Sampler> samplers =
                            parts.stream().map(part -> part.sampler(random)).toList();
                    return () -> samplers.get(choice.draw(random)).drawAlone();
                });
    }

    /**
     * Returns the service with the given cumulative hazard function. Its inverse turns an exponential draw into a time.
     */
    private static CopyTimes ofHazard(double mean, DoubleUnaryOperator hazard, DoubleUnaryOperator inverse) {
        return smooth(mean, time -> Math.exp(-Math.max(0, hazard.applyAsDouble(time))), random -> {
            var exponential = ZigguratSampler.Exponential.of(random);
            return () -> inverse.applyAsDouble(exponential.sample());
        });
    }

    private static CopyTimes smooth(
            double mean, DoubleUnaryOperator survival, Function<UniformRandomProvider, DoubleSupplier> times) {
        return new Independent(mean, () -> Distribution.smooth(survival, mean), times);
    }

    private static double weighted(List<Double> weights, double[] values) {
        return IntStream.range(0, values.length)
                .mapToDouble(i -> weights.get(i) * values[i])
                .sum();
    }
}
