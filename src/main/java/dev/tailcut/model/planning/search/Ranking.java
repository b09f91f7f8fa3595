package dev.tailcut.model.planning.search;

import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Chooses among predictions. */
public final class Ranking {
    /** Plans within this share of the lowest objective count as equally good. */
    public static final double TOLERANCE = 0.05;

    private Ranking() {}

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
