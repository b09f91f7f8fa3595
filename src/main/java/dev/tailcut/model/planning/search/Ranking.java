package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Chooses among predictions. */
public final class Ranking {
    /** Plans within this share of the lowest objective count as equally good. */
    public static final double TOLERANCE = 0.05;

    /** Under a budget, a plan may give up this share of the best gain to be cheaper. The last of a gain costs most. */
    private static final double GAIN_TO_FORGO = 0.05;

    /** A busy host's own scheduling moves a latency by this much, and no model of the backends predicts that. */
    public static final double LEAST_GAIN_SECONDS = 0.5e-3;

    /** Under a budget, each 1% of extra work must cut this many percent. A smaller gain is within a model's error. */
    public static final double GAIN_FOR_WORK = 0.6;

    private Ranking() {}

    /**
     * How far above the lowest objective a plan counts as equally good, as a share of that objective. A budget says
     * that backend time is dear, so under one it is enough to get nearly all of the gain on one copy. Plans for
     * several kinds have had their work priced already.
     */
    public static double tolerance(List<? extends Prediction> candidates, Objective objective) {
        double lowest = candidates.stream()
                .mapToDouble(one -> one.score(objective))
                .min()
                .orElse(0);
        return candidates.stream()
                .filter(one -> one instanceof Prediction.Stable stable
                        && stable.kinds().isEmpty()
                        && one.plan().replicas() == 1
                        && one.plan().budget() != Plan.NO_BUDGET)
                .mapToDouble(single -> GAIN_TO_FORGO * (single.score(objective) / lowest - 1))
                .filter(tolerance -> tolerance > TOLERANCE)
                .findFirst()
                .orElse(TOLERANCE);
    }

    /** Returns the cheapest of the plans within {@link #TOLERANCE} of the best, or nothing if none is stable. */
    public static Optional<Prediction.Stable> best(List<? extends Prediction> candidates, Objective objective) {
        return best(candidates, objective, TOLERANCE);
    }

    public static Optional<Prediction.Stable> best(
            List<? extends Prediction> candidates, Objective objective, double tolerance) {
        List<Prediction.Stable> stable = fair(candidates, objective);
        double lowest = stable.stream()
                .mapToDouble(candidate -> candidate.score(objective))
                .min()
                .orElse(0);
        List<Prediction.Stable> good = stable.stream()
                .filter(candidate -> candidate.score(objective) <= lowest * (1 + tolerance))
                .toList();
        double cheapest = good.stream().mapToDouble(Prediction::cost).min().orElse(0);
        // Costs within two percent differ by little more than noise. Among such plans prefer fewer copies, then copies
        // that cannot overload the backends, then the lower objective.
        return good.stream()
                .filter(candidate -> candidate.cost() <= cheapest * 1.02)
                .min(Comparator.<Prediction>comparingInt(
                                candidate -> candidate.plan().replicas())
                        .thenComparing(candidate -> candidate.plan().canOverload())
                        .thenComparingDouble(candidate -> candidate.score(objective)));
    }

    /** Returns the stable candidates that leave every kind of request about as well off as one copy does, or better. */
    public static List<Prediction.Stable> fair(List<? extends Prediction> candidates, Objective objective) {
        List<Prediction.Stable> stable = candidates.stream()
                .filter(Prediction.Stable.class::isInstance)
                .map(Prediction.Stable.class::cast)
                .toList();
        List<Prediction.Stable> oneCopy = stable.stream()
                .filter(one -> one.plan().replicas() == 1)
                .limit(1)
                .toList();
        return stable.stream()
                .filter(one -> oneCopy.stream().noneMatch(alone -> one.harmsAKind(alone, objective)))
                .toList();
    }
}
