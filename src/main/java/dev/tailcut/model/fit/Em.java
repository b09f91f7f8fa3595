package dev.tailcut.model.fit;

import dev.tailcut.model.background.Background;
import dev.tailcut.model.stochastic.Erlang;
import java.util.Arrays;
import org.hipparchus.special.Gamma;

/**
 * Expectation-maximisation (EM) for the general correlated hyper-Erlang (CHE), with censoring.
 *
 * <p>With g<sub>b</sub> the density of branch b for a finished copy, and its survival function for a censored copy, a
 * copy's likelihood in class k is f<sub>k</sub> = Σ β<sub>kb</sub> g<sub>b</sub>, and a request's is Σ α<sub>k</sub> Π
 * f<sub>k</sub>. Each step shares every request among the classes, and every copy among the branches, in proportion to
 * these, and then sets each parameter from its share. A censored copy counts with its expected length. A weight of zero
 * stays zero, so the same steps fit the basic CHE and the independent hyper-Erlang.
 *
 * <p>It finds only the nearest local maximum. {@link CheSearch} and {@link ShapeSearch} choose where it starts.
 */
final class Em {
    /**
     * The floor on a copy's log-likelihood, relative to its best branch. {@link BinnedSample#MAX_COPIES} such
     * likelihoods multiply without underflow.
     */
    private static final double LOG_FLOOR = -160;

    private static final int MAX_SHAPE = 10_000;
    /**
     * A branch's shape is limited to this many times its finished copies. Otherwise every stray value would get a
     * narrow spike of its own.
     */
    private static final double SHAPE_PER_COPY = 4;

    private final BinnedSample sample;
    private final Mixture model;
    private final boolean freeShapes;
    private final int branches;
    private final int classes;
    /** By bin and branch: g, divided by the bin's largest. */
    private final double[] branchFit;

    /** By bin: the logarithm of its largest g. */
    private final double[] logScale;
    /** By bin and branch: log g. */
    private final double[] logFit;
    /** By bin and class: f, divided by the bin's largest g. */
    private final double[] classFit;

    /** By bin and class: the number of copies attributed to the class. */
    private final double[] classShare;
    /** By branch and bin: the number of copies attributed to the branch. */
    private final double[][] branchShare;

    private Em(BinnedSample sample, Mixture model, boolean freeShapes) {
        this.sample = sample;
        this.model = model;
        this.freeShapes = freeShapes;
        branches = model.branches();
        classes = model.classes();
        branchFit = new double[sample.bins() * branches];
        logFit = new double[sample.bins() * branches];
        logScale = new double[sample.bins()];
        classFit = new double[sample.bins() * classes];
        classShare = new double[sample.bins() * classes];
        branchShare = new double[branches][sample.bins()];
    }

    /**
     * Improves the model in place and returns it. Stops after {@code steps} steps, or once a step gains less than the
     * tolerance in log-likelihood.
     */
    static Mixture improve(BinnedSample sample, Mixture model, boolean freeShapes, int steps, double tolerance) {
        var em = new Em(sample, model, freeShapes);
        double previous = Double.NEGATIVE_INFINITY;
        for (int step = 0; step < steps; step++) {
            Background.checkpoint();
            em.evaluateBins();
            model.logLikelihood = em.shareRequests();
            em.shareCopies();
            for (int b = 0; b < em.branches; b++) {
                em.refitBranch(b);
            }
            if (Math.abs(model.logLikelihood - previous) < tolerance) {
                break;
            }
            previous = model.logLikelihood;
        }
        return model;
    }

    private void evaluateBins() {
        Arrays.fill(logScale, Double.NEGATIVE_INFINITY);
        for (int b = 0; b < branches; b++) {
            Erlang branch = Erlang.withMean(model.shape[b], model.mean[b]);
            double constant = logConstant(branch);
            for (int bin = 0; bin < sample.bins(); bin++) {
                double log = sample.censored[bin]
                        ? branch.logSurvival(sample.time[bin])
                        : constant + (branch.shape() - 1) * sample.logTime[bin] - branch.rate() * sample.time[bin];
                logFit[bin * branches + b] = log;
                logScale[bin] = Math.max(logScale[bin], log);
            }
        }
        for (int bin = 0; bin < sample.bins(); bin++) {
            int row = bin * branches;
            for (int b = 0; b < branches; b++) {
                branchFit[row + b] = Math.exp(Math.max(LOG_FLOOR, logFit[row + b] - logScale[bin]));
            }
            for (int k = 0; k < classes; k++) {
                double[] weights = model.branchWeight[k];
                double fit = 0;
                for (int b = 0; b < branches; b++) {
                    fit += weights[b] * branchFit[row + b];
                }
                classFit[bin * classes + k] = fit;
            }
        }
    }

    /**
     * Shares the requests among the classes and sets the class weights. Returns the log-likelihood from before the
     * change.
     */
    private double shareRequests() {
        Arrays.fill(classShare, 0);
        double[] share = new double[classes];
        double[] weights = new double[classes];
        int[] bins = sample.patternBins;
        double logLikelihood = 0;
        for (int pattern = 0, start = 0; pattern < sample.patternEnds.length; start = sample.patternEnds[pattern++]) {
            int end = sample.patternEnds[pattern];
            double scale = 0;
            double total = 0;
            for (int k = 0; k < classes; k++) {
                double product = model.classWeight[k];
                for (int i = start; i < end; i++) {
                    product *= classFit[bins[i] * classes + k];
                }
                share[k] = product;
                total += product;
            }
            double factor = sample.patternCounts[pattern] / total;
            for (int k = 0; k < classes; k++) {
                share[k] *= factor;
                weights[k] += share[k];
            }
            for (int i = start; i < end; i++) {
                scale += logScale[bins[i]];
                for (int k = 0, row = bins[i] * classes; k < classes; k++) {
                    classShare[row + k] += share[k];
                }
            }
            logLikelihood += sample.patternCounts[pattern] * (scale + Math.log(total));
        }
        setWeights(model.classWeight, weights);
        return logLikelihood;
    }

    /** Shares each class's copies among the branches, and sets the branch weights. */
    private void shareCopies() {
        for (double[] shares : branchShare) {
            Arrays.fill(shares, 0);
        }
        for (int k = 0; k < classes; k++) {
            double[] old = model.branchWeight[k];
            double[] weights = new double[branches];
            for (int bin = 0; bin < sample.bins(); bin++) {
                double copies = classShare[bin * classes + k];
                if (copies > 1e-9) {
                    double factor = copies / classFit[bin * classes + k];
                    for (int b = 0; b < branches; b++) {
                        double share = factor * old[b] * branchFit[bin * branches + b];
                        branchShare[b][bin] += share;
                        weights[b] += share;
                    }
                }
            }
            setWeights(old, weights);
        }
    }

    private void refitBranch(int b) {
        Erlang old = Erlang.withMean(model.shape[b], model.mean[b]);
        double constant = logConstant(old);
        double finished = 0;
        double sum = 0;
        double logSum = 0;
        double cut = 0;
        double cutSum = 0;
        for (int bin = 0; bin < sample.bins(); bin++) {
            double share = branchShare[b][bin];
            double time = sample.time[bin];
            if (!sample.censored[bin]) {
                finished += share;
                sum += share * time;
                logSum += share * sample.logTime[bin];
            } else if (share > 1e-9) {
                // E[X | X > t] = mean + t * hazard(t) / rate
                double logDensity = constant + (old.shape() - 1) * Math.log(time) - old.rate() * time;
                cut += share;
                cutSum += share * (old.mean() + time * Math.exp(logDensity - logFit[bin * branches + b]) / old.rate());
            }
        }
        if (finished + cut < 1e-6) {
            return;
        }
        // A branch of which no copy ever finished would otherwise grow without end.
        model.mean[b] = Math.min((sum + cutSum) / (finished + cut), 2 * sample.longest());
        if (freeShapes) {
            refitShape(b, finished, sum, logSum);
        }
    }

    /**
     * Improves a branch's shape at a fixed mean. It tries a step either way, and the best shape for the finished copies
     * alone.
     */
    private void refitShape(int b, double finished, double sum, double logSum) {
        int limit = (int) Math.min(MAX_SHAPE, Math.max(1, SHAPE_PER_COPY * finished));
        int current = Math.min(model.shape[b], limit);
        // Thom's estimate of a gamma shape.
        double spread = Math.max(1e-12, Math.log(sum / finished) - logSum / finished);
        int direct = (int) Math.round(Math.min(limit, (1 + Math.sqrt(1 + 4 * spread / 3)) / (4 * spread)));
        int step = 1 + current / 8;
        double best = Double.NEGATIVE_INFINITY;
        for (int shape : new int[] {current, current - step, current + step, direct}) {
            if (shape < 1 || shape > limit) {
                continue;
            }
            Erlang branch = Erlang.withMean(shape, model.mean[b]);
            double value = finished * logConstant(branch) + (shape - 1) * logSum - branch.rate() * sum;
            for (int bin = 0; bin < sample.bins(); bin++) {
                if (sample.censored[bin] && branchShare[b][bin] > 1e-3) {
                    value += branchShare[b][bin] * branch.logSurvival(sample.time[bin]);
                }
            }
            if (value > best) {
                best = value;
                model.shape[b] = shape;
            }
        }
    }

    /**
     * Sets the weights in proportion to the counts. A zero weight stays zero, and any other is kept away from the
     * denormal numbers, on which arithmetic is very slow.
     */
    private static void setWeights(double[] weights, double[] counts) {
        double total = Mixture.sum(counts);
        for (int i = 0; i < weights.length && total > 0; i++) {
            weights[i] = weights[i] == 0 ? 0 : Math.max(1e-12, counts[i] / total);
        }
    }

    private static double logConstant(Erlang branch) {
        return branch.shape() * Math.log(branch.rate()) - Gamma.logGamma(branch.shape());
    }
}
