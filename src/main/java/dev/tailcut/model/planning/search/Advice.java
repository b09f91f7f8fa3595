package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Ranks predictions as {@code serve} does: by the objective, with a price on the backends' extra work. A plan that
 * helps some kinds at the cost of another, or gains next to no time, is not advised.
 */
public final class Advice {
    /** Under a budget, each 1% of extra work must cut this many percent. A smaller gain is within a model's error. */
    private static final double PRICE_UNDER_A_BUDGET = 0.6;

    /** Without a budget, work is nearly free: a whole second copy need cut only this share. */
    private static final double PRICE_WITHOUT_BUDGET = 0.04;

    /** Copies must gain this share beyond their price, since they cost things that no model sees. */
    static final double LEAST_GAIN = 0.04;

    /** A busy host's own scheduling moves a latency by this much, and no model of the backends predicts that. */
    static final double LEAST_GAIN_SECONDS = 0.5e-3;

    private final Objective objective;
    private final double leastCost;
    private final double priceFactor;
    private final List<Prediction.Stable> ranked;

    public Advice(List<? extends Prediction> candidates, Objective objective) {
        this.objective = objective;
        List<Prediction.Stable> fair = Ranking.fair(candidates, objective);
        Optional<Prediction.Stable> oneCopy =
                fair.stream().filter(one -> one.plan().replicas() == 1).findFirst();
        double toBeat = oneCopy.map(one -> one.score(objective)).orElse(Double.POSITIVE_INFINITY) - LEAST_GAIN_SECONDS;
        leastCost = fair.stream().mapToDouble(Prediction::cost).min().orElse(0);
        double lowest =
                fair.stream().mapToDouble(one -> one.score(objective)).min().orElse(1);
        // A budget says that work is dear. Where copies cut most of the tail, the last of it is then worth less: a
        // tenth
        // off 24 ms matters little beside 160. Plans for several kinds have been priced kind by kind already.
        priceFactor = oneCopy.filter(one ->
                        one.plan().budget() != Plan.NO_BUDGET && one.kinds().size() <= 1 && lowest > 0)
                .map(one -> Math.sqrt(one.score(objective) / lowest))
                .orElse(1.0);
        ranked = fair.stream()
                .filter(one -> one.plan().replicas() == 1 || one.score(objective) < toBeat)
                .sorted(Comparator.comparingDouble(this::penalty))
                .toList();
    }

    /** The plans that may be advised, best first. It is empty if none keeps up. */
    public List<Prediction.Stable> ranked() {
        return ranked;
    }

    /** How much better one plan is than another, as the logarithm of the ratio of their priced objectives. */
    public double gain(Prediction.Stable from, Prediction.Stable to) {
        return penalty(from) - penalty(to);
    }

    /** The share of the objective that doubling the backends' work must save, under the given budget. */
    static double priceOfWork(double budget) {
        return budget == Plan.NO_BUDGET ? PRICE_WITHOUT_BUDGET : PRICE_UNDER_A_BUDGET;
    }

    private double penalty(Prediction.Stable one) {
        double extraWork = leastCost > 0 ? one.cost() / leastCost - 1 : 0;
        return Math.log(one.score(objective) + 1e-9)
                + priceFactor * priceOfWork(one.plan().budget()) * extraWork
                + (one.plan().replicas() > 1 ? LEAST_GAIN : 0);
    }
}
