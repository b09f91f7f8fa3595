package dev.tailcut.model.fit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The ways to make a model one step larger, by splitting a branch or a class. Each split leaves the distribution nearly
 * as it was, and EM then pulls the halves apart.
 */
final class MixtureSplits {
    /**
     * Spread over each class's branch weights after a split, so that a weight that EM has driven to nothing can grow
     * again.
     */
    private static final double ADDED_WEIGHT = 1e-3;

    private MixtureSplits() {}

    static List<Mixture> of(Mixture model, boolean moreBranches, boolean moreClasses) {
        var larger = new ArrayList<Mixture>();
        for (int b = 0; moreBranches && b < model.branches(); b++) {
            larger.add(sideBySide(model, b));
            larger.add(narrowAndWide(model, b));
            if (moreClasses) {
                larger.add(withClassOfItsOwn(sideBySide(model, b), b));
            }
        }
        for (int k = 0; moreClasses && model.branches() > 1 && k < model.classes(); k++) {
            larger.add(fastAndSlow(model, k));
        }
        for (Mixture candidate : larger) {
            for (double[] weights : candidate.branchWeight) {
                Arrays.setAll(weights, b -> weights[b] + ADDED_WEIGHT / weights.length);
                Mixture.normalise(weights);
            }
        }
        return larger;
    }

    /** Adds a small class for each slow branch, whose copies take that branch or a slower one. */
    static Mixture withClassForEachBranchAbove(Mixture model, double time, double weight) {
        int[] slow = IntStream.range(0, model.branches())
                .filter(b -> model.mean[b] > time)
                .toArray();
        Mixture larger = model.grown(0, slow.length);
        for (int i = 0; i < slow.length; i++) {
            larger.classWeight[model.classes() + i] = weight;
            double[] weights = larger.branchWeight[model.classes() + i];
            double floor = model.mean[slow[i]];
            Arrays.setAll(weights, b -> model.mean[b] >= floor ? Math.pow(floor / model.mean[b], 4) : 0);
            Mixture.normalise(weights);
        }
        Mixture.normalise(larger.classWeight);
        return larger;
    }

    /** Splits a branch into a faster and a slower half, each narrower than the original. */
    private static Mixture sideBySide(Mixture model, int b) {
        double factor = Math.exp(0.7 / Math.sqrt(model.shape[b]));
        Mixture split = withTwin(model, b, 0.5);
        split.mean[b] /= factor;
        split.mean[model.branches()] *= factor;
        split.shape[b] *= 2;
        split.shape[model.branches()] *= 2;
        return split;
    }

    /** Splits a branch into a narrow body and a wide, slower tail of small weight. */
    private static Mixture narrowAndWide(Mixture model, int b) {
        Mixture split = withTwin(model, b, 0.15);
        split.shape[b] *= 2;
        split.shape[model.branches()] = Math.max(1, model.shape[b] / 4);
        split.mean[model.branches()] *= Math.exp(1.5 / Math.sqrt(model.shape[b]));
        return split;
    }

    private static Mixture withTwin(Mixture model, int b, double share) {
        Mixture split = model.grown(1, 0);
        int twin = model.branches();
        split.shape[twin] = model.shape[b];
        split.mean[twin] = model.mean[b];
        for (double[] weights : split.branchWeight) {
            weights[twin] = share * weights[b];
            weights[b] -= weights[twin];
        }
        return split;
    }

    /**
     * Divides the class that most uses branch {@code b}, which has just been split, so that each half favours one of
     * the two new branches.
     */
    private static Mixture withClassOfItsOwn(Mixture model, int b) {
        int user = 0;
        for (int k = 1; k < model.classes(); k++) {
            if (model.classWeight[k] * model.branchWeight[k][b]
                    > model.classWeight[user] * model.branchWeight[user][b]) {
                user = k;
            }
        }
        double[] lean = new double[model.branches()];
        lean[b] = -0.9;
        lean[model.branches() - 1] = 0.9;
        return divide(model, user, lean);
    }

    /** Divides a class into two, which favour its faster and its slower branches. */
    private static Mixture fastAndSlow(Mixture model, int k) {
        double centre = 0;
        for (int b = 0; b < model.branches(); b++) {
            centre += model.branchWeight[k][b] * Math.log(model.mean[b]);
        }
        double[] lean = new double[model.branches()];
        for (int b = 0; b < lean.length; b++) {
            lean[b] = 0.8 * Math.signum(Math.log(model.mean[b]) - centre);
        }
        return divide(model, k, lean);
    }

    private static Mixture divide(Mixture model, int k, double[] lean) {
        Mixture split = model.grown(0, 1);
        int twin = model.classes();
        for (int b = 0; b < lean.length; b++) {
            split.branchWeight[twin][b] = model.branchWeight[k][b] * (1 + lean[b]) / 2;
            split.branchWeight[k][b] = model.branchWeight[k][b] * (1 - lean[b]) / 2;
        }
        for (int half : new int[] {twin, k}) {
            split.classWeight[half] = model.classWeight[k] * Mixture.sum(split.branchWeight[half]);
            Mixture.normalise(split.branchWeight[half]);
        }
        return split;
    }
}
