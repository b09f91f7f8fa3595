package dev.tailcut.planning;

import dev.tailcut.dispatch.Plan;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Chooses among predictions. */
public final class Ranking {
    /** Plans within this share of the lowest objective count as equally good. */
    public static final double TOLERANCE = 0.05;

    /** Under a budget, a plan may give up this share of the best gain to be cheaper. The last of a gain costs most. */
    private static final double GAIN_TO_FORGO = 0.05;

    private Ranking() {}

    /**
     * How far above the lowest objective a plan counts as equally good, as a share of that objective. A budget says
     * that backend time is dear, so under one it is enough to get nearly all of the gain on one copy.
     */
    public static double tolerance(List<? extends Prediction> candidates, Objective objective) {
        double lowest = candidates.stream()
                .mapToDouble(one -> one.value(objective))
                .min()
                .orElse(0);
        return candidates.stream()
                .filter(one -> one instanceof Prediction.Stable
                        && one.plan().replicas() == 1
                        && one.plan().budget() != Plan.NO_BUDGET)
                .mapToDouble(single -> GAIN_TO_FORGO * (single.value(objective) / lowest - 1))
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
        List<Prediction.Stable> stable = candidates.stream()
                .filter(Prediction.Stable.class::isInstance)
                .map(Prediction.Stable.class::cast)
                .toList();
        double lowest = stable.stream()
                .mapToDouble(candidate -> candidate.value(objective))
                .min()
                .orElse(0);
        List<Prediction.Stable> good = stable.stream()
                .filter(candidate -> candidate.value(objective) <= lowest * (1 + tolerance))
                .toList();
        double cheapest = good.stream().mapToDouble(Prediction::cost).min().orElse(0);
        // Costs within two percent differ by little more than noise. Among such plans prefer fewer copies, then copies
        // that cannot overload the backends, then the lower objective.
        return good.stream()
                .filter(candidate -> candidate.cost() <= cheapest * 1.02)
                .min(Comparator.<Prediction>comparingInt(
                                candidate -> candidate.plan().replicas())
                        .thenComparing(candidate -> candidate.plan().canOverload())
                        .thenComparingDouble(candidate -> candidate.value(objective)));
    }
}
