package dev.tailcut.model.stochastic;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.special.Beta;
import org.jspecify.annotations.Nullable;

/**
 * The distribution of a time, given by its survival function. Moments and integrals that have no closed form come from
 * its {@link SurvivalTable}.
 */
public final class Distribution {
    private static final double[] NO_JUMPS = {};

    private final DoubleUnaryOperator survival;
    private final double scale;
    private final double[] jumps;
    private @Nullable IntToDoubleFunction moments;
    private @Nullable SurvivalTable table;

    private Distribution(DoubleUnaryOperator survival, double scale, double[] jumps) {
        this.survival = survival;
        this.scale = scale;
        this.jumps = jumps;
    }

    /** Returns a distribution whose survival function has no jumps. {@code scale} is any typical time. */
    static Distribution smooth(DoubleUnaryOperator survival, double scale) {
        return new Distribution(survival, scale, NO_JUMPS);
    }

    /** Returns the distribution that takes each value with its weight. The weights must add up to 1. */
    static Distribution discrete(double[] values, double[] weights) {
        int[] order = IntStream.range(0, values.length)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> values[i]))
                .mapToInt(i -> i)
                .toArray();
        double[] sorted = Arrays.stream(order).mapToDouble(i -> values[i]).toArray();
        double[] from = new double[order.length + 1];
        for (int i = order.length - 1; i >= 0; i--) {
            from[i] = Math.min(1, from[i + 1] + weights[order[i]]);
        }
        double largest = sorted[sorted.length - 1];
        return new Distribution(time -> from[SurvivalTable.countUpTo(sorted, time)], largest > 0 ? largest : 1, sorted);
    }

    /** Returns the empirical distribution of a sample, in which every value is equally likely. */
    public static Distribution observed(double[] values) {
        double[] weights = new double[values.length];
        Arrays.fill(weights, 1.0 / values.length);
        return discrete(values, weights);
    }

    /**
     * Returns the distribution whose survival at each time is the rule applied to the parts' survivals at that time.
     */
    static Distribution combining(List<Distribution> parts, ToDoubleFunction<double[]> rule) {
        return new Distribution(
                time -> rule.applyAsDouble(
                        parts.stream().mapToDouble(part -> part.survival(time)).toArray()),
                parts.stream().mapToDouble(part -> part.scale).max().orElseThrow(),
                parts.stream()
                        .flatMapToDouble(part -> Arrays.stream(part.jumps))
                        .toArray());
    }

    /**
     * Returns the chance that fewer than {@code needed} of {@code copies} independent copies are done, if each is still
     * running with chance {@code running}.
     */
    static double fewerDone(int needed, int copies, double running) {
        double chance = Math.max(0, Math.min(1, running));
        return needed == 1 ? Math.pow(chance, copies) : Beta.regularizedBeta(chance, copies - needed + 1.0, needed);
    }

    /** Returns the chance of exceeding the given time. */
    public double survival(double time) {
        return time < 0 ? 1 : survival.applyAsDouble(time);
    }

    public double mean() {
        return moment(1);
    }

    /** Returns the raw moment of the given order, which is infinite if the tail is too heavy. */
    public double moment(int order) {
        return moments != null ? moments.applyAsDouble(order) : table().moment(order);
    }

    public SurvivalTable table() {
        if (table == null) {
            table = new SurvivalTable(survival, scale, jumps);
        }
        return table;
    }

    /** Returns the distribution of the time until {@code needed} of {@code copies} independent draws have ended. */
    Distribution nth(int needed, int copies) {
        return copies == 1 ? this : new Distribution(time -> fewerDone(needed, copies, survival(time)), scale, jumps);
    }

    /** Returns the distribution of this time multiplied by an independent factor. */
    Distribution times(Distribution factor) {
        var product = smooth(time -> table().survivalOfProduct(factor.table(), time), scale * factor.scale);
        product.moments = order -> moment(order) * factor.moment(order);
        return product;
    }
}
