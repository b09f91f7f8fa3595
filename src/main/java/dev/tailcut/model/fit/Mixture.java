package dev.tailcut.model.fit;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The parameters of a correlated hyper-Erlang (CHE) while it is being fitted, in a {@link BinnedSample}'s unit of time.
 * {@link Em} changes them in place.
 */
final class Mixture {
    /** A weight that accounts for fewer copies than this is taken to be zero. */
    private static final double NEGLIGIBLE_COUNT = 0.05;

    final int[] shape;
    final double[] mean;
    final double[] classWeight;
    /** By class, then by branch. */
    final double[][] branchWeight;

    double logLikelihood = Double.NEGATIVE_INFINITY;

    Mixture(int[] shape, double[] mean, double[] classWeight, double[][] branchWeight) {
        this.shape = shape;
        this.mean = mean;
        this.classWeight = classWeight;
        this.branchWeight = branchWeight;
    }

    static Mixture exponential() {
        return new Mixture(new int[] {1}, new double[] {1}, new double[] {1}, new double[][] {{1}});
    }

    int branches() {
        return shape.length;
    }

    int classes() {
        return classWeight.length;
    }

    /** Returns a clone with room for more branches and classes, whose new entries are zero. */
    Mixture grown(int moreBranches, int moreClasses) {
        int branches = branches() + moreBranches;
        var weights = new double[classes() + moreClasses][];
        Arrays.setAll(weights, k -> k < classes() ? Arrays.copyOf(branchWeight[k], branches) : new double[branches]);
        return new Mixture(
                Arrays.copyOf(shape, branches),
                Arrays.copyOf(mean, branches),
                Arrays.copyOf(classWeight, weights.length),
                weights);
    }

    /**
     * Returns the number of free parameters, for the score. Branch weights that explain under half a copy do not count,
     * and most end at zero.
     */
    int parameters(BinnedSample sample) {
        int count = 2 * branches() - 1;
        for (int k = 0; k < classes(); k++) {
            double copies = classWeight[k] * sample.copies;
            count += (int) Math.max(
                    1,
                    Arrays.stream(branchWeight[k])
                            .filter(weight -> weight * copies >= 0.5)
                            .count());
        }
        return count;
    }

    /**
     * Converts this to a model in seconds, with the fastest branch and class first, and without those of negligible
     * weight.
     */
    Che toChe(BinnedSample sample) {
        double least = NEGLIGIBLE_COUNT / sample.copies;
        List<Integer> used = IntStream.range(0, branches())
                .filter(b -> IntStream.range(0, classes()).anyMatch(k -> classWeight[k] * branchWeight[k][b] >= least))
                .boxed()
                .sorted(Comparator.comparingDouble(b -> mean[b]))
                .toList();
        List<double[]> shares = IntStream.range(0, classes())
                .boxed()
                .sorted(Comparator.comparingDouble(this::classMean))
                .map(k -> used.stream()
                        .mapToDouble(b -> classWeight[k] * branchWeight[k][b])
                        .map(share -> share < least ? 0 : share)
                        .toArray())
                .filter(share -> sum(share) > 0)
                .toList();
        double total = shares.stream().mapToDouble(Mixture::sum).sum();
        return new Che(
                used.stream()
                        .map(b -> Erlang.withMean(shape[b], mean[b] * sample.unit))
                        .toList(),
                shares.stream()
                        .map(share -> new Che.RequestClass(
                                sum(share) / total,
                                Arrays.stream(share)
                                        .mapToObj(one -> one / sum(share))
                                        .toList()))
                        .toList());
    }

    private double classMean(int k) {
        return IntStream.range(0, branches())
                .mapToDouble(b -> branchWeight[k][b] * mean[b])
                .sum();
    }

    static double sum(double[] values) {
        double sum = 0;
        for (double value : values) {
            sum += value;
        }
        return sum;
    }

    /** Scales the weights in place to a sum of 1, unless all are zero. */
    static void normalise(double[] weights) {
        double sum = sum(weights);
        for (int i = 0; i < weights.length && sum > 0; i++) {
            weights[i] /= sum;
        }
    }
}
