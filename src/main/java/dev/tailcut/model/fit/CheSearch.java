package dev.tailcut.model.fit;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.trace.Durations;
import java.util.Comparator;
import java.util.List;

/**
 * Fits a correlated hyper-Erlang (CHE) whose size is chosen from the data. It starts from one Erlang branch and grows
 * by the best split of a branch or a class, for as long as the likelihood gained is worth the parameters spent. Nothing
 * in it is random.
 */
public final class CheSearch {
    /**
     * The search stops after this many consecutive rounds without a better model. It is more than 1 because a split
     * often pays only after the next split.
     */
    private static final int MAX_ROUNDS_WITHOUT_GAIN = 2;

    private static final int FINALISTS = 3;

    /** A branch counts as slow if its mean is above this quantile of the copies' times. */
    private static final double SLOW_SHARE = 0.8;

    /** The starting weight of each class that {@link #withSlowClasses} adds, as a number of requests. */
    private static final double OFFERED_REQUESTS = 2;

    private final BinnedSample sample;

    private CheSearch(BinnedSample sample) {
        this.sample = sample;
    }

    /**
     * Fits the durations, of which at least one must be above zero. The copies come out independent if
     * {@code maxClasses} is 1, or if no request has two copies.
     */
    public static Che fit(Durations durations, int maxBranches, int maxClasses) {
        var sample = new BinnedSample(durations);
        return new CheSearch(sample)
                .grow(maxBranches, sample.hasPairs() ? maxClasses : 1)
                .toChe(sample);
    }

    private Mixture grow(int maxBranches, int maxClasses) {
        Mixture current = Em.improve(sample, Mixture.exponential(), true, 50, 1e-3);
        Mixture best = current;
        for (int misses = 0; misses < MAX_ROUNDS_WITHOUT_GAIN; ) {
            List<Mixture> larger =
                    MixtureSplits.of(current, current.branches() < maxBranches, current.classes() < maxClasses);
            if (larger.isEmpty()) {
                break;
            }
            Mixture winner = shortlist(shortlist(larger, 5, FINALISTS), 15, 1).get(0);
            current = Em.improve(sample, winner, true, 60, 0.05);
            if (score(current) > score(best)) {
                best = current;
                misses = 0;
            } else {
                misses++;
            }
        }
        return best.classes() < maxClasses
                ? withSlowClasses(Em.improve(sample, best, true, 50, 0.005))
                : Em.improve(sample, best, true, 150, 0.005);
    }

    /**
     * Adds, for each slow branch, a class whose copies are all slow, and keeps the classes that explain at least one
     * request. Such requests are too few for the score to justify a class. Yet they are the tail that replication
     * leaves, and a model that misses them promises too much.
     */
    private Mixture withSlowClasses(Mixture model) {
        Mixture offered = Em.improve(
                sample,
                MixtureSplits.withClassForEachBranchAbove(
                        model, sample.quantile(SLOW_SHARE), OFFERED_REQUESTS / sample.requests),
                true,
                150,
                0.005);
        for (int k = model.classes(); k < offered.classes(); k++) {
            if (offered.classWeight[k] * sample.requests < 1) {
                offered.classWeight[k] = 0;
            }
        }
        Mixture.normalise(offered.classWeight);
        return Em.improve(sample, offered, true, 20, 0.005);
    }

    private List<Mixture> shortlist(List<Mixture> candidates, int steps, int keep) {
        candidates.forEach(candidate -> Em.improve(sample, candidate, true, steps, 0.01));
        return candidates.stream()
                .sorted(Comparator.comparingDouble(this::score).reversed())
                .limit(keep)
                .toList();
    }

    /**
     * Returns the model's score by the criterion of Hannan and Quinn; higher is better. BIC's heavier penalty would
     * stop the search before the tail has the branches it needs.
     */
    private double score(Mixture model) {
        return model.logLikelihood - model.parameters(sample) * Math.max(1, Math.log(Math.log(sample.requests + 2)));
    }
}
