package dev.tailcut.live.control.guard;

import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.live.control.model.RefitOutcome;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Watches for a queue that would take longer to drain than the predicted p99.9. While there is one, no plan whose
 * copies can queue is adopted. If it lasts under such a plan, the plan is withdrawn without waiting for a refit.
 */
final class OverloadGuard implements Guard {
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

    @Override
    public Optional<Hold> hold() {
        return Optional.ofNullable(hold);
    }

    @Override
    public void onTick(Observation pool) {
        longQueueTicks = hasLongQueue(pool) ? longQueueTicks + 1 : 0;
        if (longQueueTicks >= TICKS && pool.inForce().canOverload()) {
            hold = new Hold(
                    Hold.Kind.OVERLOAD,
                    "overload: " + pool.occupancy().queued() + " requests are queued, more than the model can explain");
        }
    }

    /** Either hold lasts until the next refit, whose model will know of the load that caused the queue. */
    @Override
    public void beforeRefit(Observation pool) {
        hold = null;
    }

    @Override
    public void afterRefit(Observation pool, RefitOutcome outcome) {
        if (longQueueTicks > 0 && pool.chosen().canOverload() && !pool.chosen().equals(pool.inForce())) {
            hold = BACKLOG;
        }
    }

    private static boolean hasLongQueue(Observation pool) {
        Occupancy occupancy = pool.occupancy();
        if (occupancy.queued() < Math.max(MIN_QUEUE, occupancy.healthyBackends())) {
            return false;
        }
        return Optional.ofNullable(pool.model())
                .flatMap(model -> model.stable(pool.inForce()))
                .map(expected -> occupancy.queued() * expected.cost() / occupancy.slots()
                        > expected.latency().percentile(RARE_PERCENT))
                .orElse(true);
    }
}
