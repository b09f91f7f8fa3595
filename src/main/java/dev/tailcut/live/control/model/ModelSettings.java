package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.planning.search.Slo;

/**
 * The settings that a refit works under.
 *
 * @param shared whether a backend's copies share its speed
 * @param needsPairs whether the choice of plan depends on how a request's copies go together
 * @param light whether to give up precision for processor time, as no choice rests on the result
 */
public record ModelSettings(
        PlanSpace plans,
        Objective objective,
        Slo slo,
        Solver solver,
        boolean shared,
        boolean needsPairs,
        boolean light) {
    /**
     * The hedge's pairs are of slow requests, so this few tell copies that are slow together from copies that are not.
     */
    private static final int PAIRS = 10;

    /** Without a budget a wrong guess costs little, and its own copies soon bring the pairs that correct it. */
    private static final int PAIRS_WITHOUT_BUDGET = 3;

    /** The requests with two finished copies that it takes to advise copies from the given plans. */
    public static int pairsNeeded(PlanSpace plans) {
        return plans.budget() == Plan.NO_BUDGET ? PAIRS_WITHOUT_BUDGET : PAIRS;
    }

    /** These settings, with no plan to weigh but one copy. */
    public ModelSettings withOneCopy() {
        return new ModelSettings(PlanSpace.only(plans.singleCopy()), objective, slo, solver, shared, false, true);
    }
}
