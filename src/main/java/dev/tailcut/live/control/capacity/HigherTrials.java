package dev.tailcut.live.control.capacity;

import dev.tailcut.core.dispatch.Occupancy;

/**
 * Doubles the limit of each backend in turn for one tick, while requests are waiting. Only copies beyond a limit can
 * show that the backend has gained workers.
 */
final class HigherTrials {
    /** This share of the requests may go beyond a limit. They then wait, so it is well below the 1% of p99. */
    private static final double SHARE = 0.005;

    /** The share while a queue stands. All requests wait then, and a limit that is too low must be found quickly. */
    private static final double SHARE_UNDER_A_QUEUE = 0.2;

    private long arrivals;
    private double copiesAllowed;
    private int onTrial = TrialPool.NONE;
    private int last = TrialPool.NONE;

    int limitOf(int backend, int learned) {
        return backend == onTrial ? 2 * learned : learned;
    }

    void advance(TrialPool pool) {
        Occupancy occupancy = pool.occupancy();
        double earned =
                (double) (occupancy.arrivals() - arrivals) * (pool.standingQueue() ? SHARE_UNDER_A_QUEUE : SHARE);
        arrivals = occupancy.arrivals();
        copiesAllowed = Math.min(1, copiesAllowed + earned);
        onTrial = copiesAllowed > 0 && occupancy.queued() > 0
                ? pool.nextAfter(last, backend -> backend.limit() < pool.slots())
                : TrialPool.NONE;
        if (onTrial != TrialPool.NONE) {
            last = onTrial;
            copiesAllowed -=
                    Math.min(occupancy.queued(), pool.backends().get(onTrial).limit());
        }
    }
}
