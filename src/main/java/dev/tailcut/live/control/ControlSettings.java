package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.control.model.ModelSettings;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.planning.search.Slo;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/**
 * What the operator has told the online loop.
 *
 * @param shared whether a backend's copies share its speed
 * @param slots the most copies that a backend is ever given at once
 * @param autoSlots whether that is only a bound, and says nothing of what a backend can take
 */
public record ControlSettings(
        String pool,
        PlanSpace plans,
        Objective objective,
        Slo slo,
        Solver solver,
        boolean shared,
        Duration refitEvery,
        boolean dryRun,
        int slots,
        boolean autoSlots) {

    /** The plan to follow without a model. */
    public Plan initialPlan() {
        return dryRun ? plans.singleCopy() : plans.initialPlan();
    }

    /** The settings of a refit. Unless it is {@code learning}, it has no plan to weigh but one copy. */
    ModelSettings forRefit(int healthyBackends, boolean learning) {
        var all = new ModelSettings(plans, objective, slo, solver, shared, needsPairs(healthyBackends));
        return learning ? all : all.withOneCopy();
    }

    /** Whether the loop weighs plans, as opposed to predicting the one that it was given. */
    boolean chooses() {
        return dryRun || !plans.isFixed();
    }

    /** Whether the choice of plan depends on how a request's copies go together. */
    boolean needsPairs(int healthyBackends) {
        return chooses() && plans.mostReplicas() > 1 && healthyBackends > 1 && plans.budget() > 0;
    }

    /**
     * Whether the backends' limits are learned. A fixed plan with a number of slots is run just as it was given. Copies
     * that share a backend's processor are meant to slow each other, so they show no limit.
     */
    boolean learnsCapacity() {
        return (chooses() || autoSlots) && !shared && slots > 1;
    }

    /** The highest percentile in the objective, in those of the kinds and in the SLO, or 0 if there is none. */
    double highestPercent() {
        return Stream.of(
                        List.of(objective),
                        objective.byKind().values(),
                        slo.limits().keySet())
                .flatMap(Collection::stream)
                .flatMap(one -> Stream.ofNullable(one.percent()))
                .reduce(0.0, Math::max);
    }
}
