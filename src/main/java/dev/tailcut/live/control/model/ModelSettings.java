package dev.tailcut.live.control.model;

import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.planning.search.Slo;

/**
 * The settings that a refit works under.
 *
 * @param shared whether a backend's copies share its speed
 * @param needsPairs whether the choice of plan depends on how a request's copies go together
 */
public record ModelSettings(
        PlanSpace plans, Objective objective, Slo slo, Solver solver, boolean shared, boolean needsPairs) {

    /** These settings, with no plan to weigh but one copy. */
    public ModelSettings withOneCopy() {
        return new ModelSettings(PlanSpace.only(plans.singleCopy()), objective, slo, solver, shared, false);
    }
}
