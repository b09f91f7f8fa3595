package dev.tailcut.live.control.guard;

import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Prediction;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Watches for a queue that would take longer to drain than the predicted p99.9. While there is one, no plan whose
 * copies can queue is adopted. If it lasts under such a plan, the plan is withdrawn without waiting for a refit.
 */
public final class OverloadGuard {
    private static final Hold BACKLOG =
            new Hold(Hold.Kind.BACKLOG, "the queue has to drain before more copies are added");

    /** A queue shorter than this comes by chance in a small tier that keeps up. */
    private static final int MIN_QUEUE = 8;

    /** The queue must last this many ticks. A pause of the process leaves a queue that is gone within one or two. */
    private static final int TICKS = 4;

    /** A stable plan seldom makes a request wait for longer than this percentile of its predicted latency. */
    private static final double RARE_PERCENT = 99.9;

    private int longQueueTicks;
    private @Nullable Hold hold;

    public Optional<Hold> hold() {
        return Optional.ofNullable(hold);
    }

    /**
     * Takes the pool at a tick, with what is predicted of the plan in force. Returns true if that must be withdrawn.
     */
    public boolean update(Occupancy occupancy, Plan inForce, Prediction.@Nullable Stable expected) {
        boolean longQueue = occupancy.queued() >= Math.max(MIN_QUEUE, occupancy.healthyBackends())
                && (expected == null
                        || occupancy.queued() * expected.cost() / occupancy.slots()
                                > expected.latency().percentile(RARE_PERCENT));
        longQueueTicks = longQueue ? longQueueTicks + 1 : 0;
        if (longQueueTicks < TICKS || !inForce.canOverload()) {
            return false;
        }
        hold = new Hold(
                Hold.Kind.OVERLOAD,
                "overload: " + occupancy.queued() + " requests are queued, more than the model can explain");
        return true;
    }

    /** Takes the choice of a refit, which knows of the load that caused any queue, and so ends the hold for it. */
    public void review(Plan chosen, Plan inForce) {
        hold = longQueueTicks > 0 && chosen.canOverload() && !chosen.equals(inForce) ? BACKLOG : null;
    }
}
