package dev.tailcut.live.control.guard;

import dev.tailcut.live.control.model.RefitOutcome;
import java.util.Optional;

/**
 * A reason to hold copies back, whatever the model predicts. A guard is a state machine that is shown the pool at fixed
 * points of the loop. It changes nothing itself: the controller acts on the first hold in {@link Guards}' order.
 */
public interface Guard {
    /** The hold that the guard now asks for, if any. */
    Optional<Hold> hold();

    /** Called at every tick, so it must be quick. */
    default void onTick(Observation pool) {}

    /** Called when a refit is about to start. */
    default void beforeRefit(Observation pool) {}

    /** Called when a refit has ended, and the plan that its model favours is known. */
    default void afterRefit(Observation pool, RefitOutcome outcome) {}

    /** The load, the tier or the choice of plans has changed, so earlier predictions no longer bind. */
    default void conditionsChanged() {}
}
