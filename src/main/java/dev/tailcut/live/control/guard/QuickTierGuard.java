package dev.tailcut.live.control.guard;

import dev.tailcut.live.control.model.Refit;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import java.util.Optional;

/** Holds copies back on a tier whose tail is so short that the search for a plan would add more than it could cut. */
public final class QuickTierGuard implements Guard {
    private static final Hold HOLD = new Hold(
            Hold.Kind.QUICK_TIER, "one copy's tail is within a few milliseconds, which leaves too little to gain");

    /** The hold begins below this tail, which is about what a search on a busy core adds to it. */
    private static final double QUICK_SECONDS = 2e-3;

    /** The hold ends when the tail exceeds this in two consecutive refits. One stall of the host can exceed it once. */
    private static final double SLOW_SECONDS = 5e-3;

    /** The hold ends at once above this tail, which is more than a stall of the host gives. */
    private static final double PLAINLY_SLOW_SECONDS = 20e-3;

    /** This many requests put 30 beyond p99. With fewer, rare stragglers could be missed. */
    private static final int MIN_REQUESTS = 3_000;

    private boolean quick;
    private double limitSeconds = QUICK_SECONDS;

    QuickTierGuard() {}

    /** Whether a latency with one copy is too short to be worth another copy. */
    public static boolean isQuick(Latency oneCopy, Objective objective) {
        return tail(oneCopy, objective) < QUICK_SECONDS;
    }

    @Override
    public Optional<Hold> hold() {
        return quick ? Optional.of(HOLD) : Optional.empty();
    }

    @Override
    public void beforeRefit(Observation pool) {
        double tail = tailWithOneCopy(pool);
        quick = tail < limitSeconds;
        if (quick && tail < SLOW_SECONDS) {
            limitSeconds = PLAINLY_SLOW_SECONDS;
        } else {
            // A proxy that is too busy adds a few milliseconds of its own to the tail that the next refit will see.
            limitSeconds = quick || pool.held() == Hold.Kind.PROXY_BUSY ? SLOW_SECONDS : QUICK_SECONDS;
        }
    }

    /** Infinite where it is not known. A tier that is being sent copies may owe its speed to them. */
    private static double tailWithOneCopy(Observation pool) {
        if (pool.inForce().replicas() > 1) {
            return Double.POSITIVE_INFINITY;
        }
        double[] latencies = pool.window().latenciesSince(0, Refit.LIGHT_REQUESTS);
        return latencies.length < MIN_REQUESTS
                ? Double.POSITIVE_INFINITY
                : tail(Latency.measured(latencies), pool.objective());
    }

    /** The greater of the objective and p99, since a short mean can hide a long tail. */
    private static double tail(Latency latency, Objective objective) {
        return Math.max(objective.of(latency), Objective.P99.of(latency));
    }
}
