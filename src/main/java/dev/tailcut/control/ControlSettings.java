package dev.tailcut.control;

import dev.tailcut.control.model.ModelSettings;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.PlanSpace;
import dev.tailcut.planning.Slo;
import dev.tailcut.planning.Solver;
import java.time.Duration;

/**
 * What the operator has told the online loop.
 *
 * @param shared whether a backend's copies share its speed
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
        int slots) {

    /** The plan to follow without a model. */
    public Plan initialPlan() {
        return dryRun ? plans.singleCopy() : plans.initialPlan();
    }

    /** The settings of a refit. Unless it is {@code learning}, it has no plan to weigh but one copy. */
    ModelSettings forRefit(int healthyBackends, boolean learning) {
        PlanSpace space = learning ? plans : PlanSpace.only(plans.singleCopy());
        return new ModelSettings(space, objective, slo, solver, shared, learning && needsPairs(healthyBackends));
    }

    /** Whether the loop weighs plans, as opposed to predicting the one that it was given. */
    boolean chooses() {
        return dryRun || !plans.isFixed();
    }

    /** Whether the choice of plan depends on how a request's copies go together. */
    boolean needsPairs(int healthyBackends) {
        return chooses() && plans.mostReplicas() > 1 && healthyBackends > 1 && plans.budget() > 0;
    }
}
