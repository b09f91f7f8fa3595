package dev.tailcut.control.guard;

import dev.tailcut.control.model.Refit;
import dev.tailcut.planning.Latency;
import dev.tailcut.planning.Objective;
import dev.tailcut.trace.TimingWindow;

/** Tells a tier whose tail is so short that searching for a plan would add more to it than any plan could cut. */
public final class QuickTierGuard {
    public static final String REASON = "one copy's tail is within a few milliseconds, which leaves too little to gain";

    /** A shorter tail is not worth a copy. */
    public static final double QUICK_SECONDS = 2e-3;

    /** One stall of a busy host gives a tail between these two, so such a tail has to show twice running. */
    private static final double SLOW_SECONDS = 5e-3;

    private static final double PLAINLY_SLOW_SECONDS = 20e-3;
    private static final int MIN_REQUESTS = 3_000;

    private boolean quick;
    private double limit = QUICK_SECONDS;

    /** A short mean can hide a long tail. */
    public static double tail(Latency latency, Objective objective) {
        return Math.max(objective.of(latency), Objective.P99.of(latency));
    }

    public boolean isQuick() {
        return quick;
    }

    /**
     * Returns true if that has just changed. A tier that is being sent copies may owe its speed to them, and one behind
     * a proxy that was too busy may owe its tail to that.
     */
    public boolean update(TimingWindow window, Objective objective, int replicas, boolean tooBusy) {
        boolean before = quick;
        double[] latencies = window.latenciesSince(0, Refit.LIGHT_REQUESTS);
        double tail = replicas == 1 && latencies.length >= MIN_REQUESTS
                ? tail(Latency.measured(latencies), objective)
                : Double.POSITIVE_INFINITY;
        quick = tail < limit;
        if (quick && tail < SLOW_SECONDS) {
            limit = PLAINLY_SLOW_SECONDS;
        } else {
            limit = quick || tooBusy ? SLOW_SECONDS : QUICK_SECONDS;
        }
        return quick != before;
    }
}
