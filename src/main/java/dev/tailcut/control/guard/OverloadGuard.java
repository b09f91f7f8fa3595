package dev.tailcut.control.guard;

import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.planning.Prediction;
import org.jspecify.annotations.Nullable;

/** Watches for a queue that alone would take longer to drain than all but one request in a thousand should take. */
public final class OverloadGuard {
    private static final int MIN_QUEUE = 8;
    /** A pause of the process leaves a queue that is gone within a tick or two. */
    private static final int TICKS = 4;

    private int ticks;

    /** The expectation is null for a plan that was predicted not to keep up, or not at all. */
    public void observe(Occupancy occupancy, Prediction.@Nullable Stable expected) {
        boolean tooLong = occupancy.queued() >= Math.max(MIN_QUEUE, occupancy.healthyBackends())
                && (expected == null
                        || occupancy.queued() * expected.cost() / occupancy.slots()
                                > expected.latency().percentile(99.9));
        ticks = tooLong ? ticks + 1 : 0;
    }

    public boolean seesBacklog() {
        return ticks > 0;
    }

    public boolean isTripped() {
        return ticks >= TICKS;
    }
}
