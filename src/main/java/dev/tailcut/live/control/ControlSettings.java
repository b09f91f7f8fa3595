package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Limiting;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.control.model.ModelSettings;
import dev.tailcut.live.control.model.TierSlots;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.planning.search.Slo;
import java.time.Duration;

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

    /** The plan to follow before any request has been answered. */
    public Plan initialPlan() {
        return dryRun ? plans.singleCopy() : plans.initialPlan();
    }

    /** The settings of a refit. A {@code light} one has no plan to weigh but one copy, or the fixed one. */
    ModelSettings forRefit(TierSlots tier, boolean light) {
        var all = new ModelSettings(plans, objective, slo, solver, shared, hedges() && tier.takesCopies(), light);
        return light && chooses() ? all.withOneCopy() : all;
    }

    /** Whether the loop weighs plans, as opposed to predicting the one that it was given. */
    boolean chooses() {
        return dryRun || !plans.isFixed();
    }

    /** Whether the adaptive hedge runs where the plan sends one copy, which also gives the model its pairs. */
    boolean hedges() {
        return chooses() && plans.allowsCopies();
    }

    /**
     * A fixed plan with a number of slots is run just as it was given. Copies that share a backend's processor are
     * meant to slow each other, so they show no limit.
     */
    Limiting limiting() {
        boolean learned = (chooses() || autoSlots) && !shared && slots > 1;
        return !learned ? Limiting.OFF : dryRun ? Limiting.WATCH : Limiting.ENFORCE;
    }
}
