package dev.tailcut.control.model;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.planning.Prediction;
import dev.tailcut.planning.Sizing;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.Che;
import dev.tailcut.stochastic.arrivals.MarkovArrivals;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A fitted model, and what it predicts for each candidate.
 *
 * @param fitError the service's mean relative error over percentiles 1 to 99 of the timings that it was fitted to
 * @param contention the share by which a copy slows for each one more that is running in the pool
 * @param spellShare the share of a backend's time that is spent in slow spells
 * @param overheadSeconds what tailcut itself adds, which is in every prediction
 * @param finalists the candidates that were predicted precisely enough to choose among
 * @param withoutBudget the best plan if there were no budget; null if there is none already, or no plan to choose
 * @param lacksPairs whether it has too few pairs to weigh copies, and so predicts only one copy
 * @param sizing null without an SLO
 */
public record FittedModel(
        Che service,
        double fitError,
        MarkovArrivals arrivals,
        Workload workload,
        double contention,
        double spellShare,
        double overheadSeconds,
        List<Prediction> candidates,
        List<Plan> finalists,
        Prediction.@Nullable Stable withoutBudget,
        boolean lacksPairs,
        Sizing.@Nullable Result sizing) {

    public Optional<Prediction> of(Plan plan) {
        return candidates.stream()
                .filter(candidate -> candidate.plan().equals(plan))
                .findFirst();
    }

    public Optional<Prediction.Stable> stable(Plan plan) {
        return of(plan).filter(Prediction.Stable.class::isInstance).map(Prediction.Stable.class::cast);
    }
}
