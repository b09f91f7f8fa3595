package dev.tailcut.control;

import dev.tailcut.planning.Latency;
import dev.tailcut.planning.Objective;
import dev.tailcut.trace.TimingWindow;

/** Tells a tier whose tail is so short that searching for a plan would add more to it than any plan could cut. */
final class QuickTier {
    static final String REASON = "one copy's tail is within a few milliseconds, which leaves too little to gain";

    private static final double QUICK_SECONDS = 2e-3;

    /** Well above the other, or each stall of the host would set off a search. */
    private static final double SLOW_SECONDS = 5e-3;

    private static final int MIN_REQUESTS = 3_000;

    private boolean quick;
    private boolean lenient;

    /** Whether one copy's latency, measured or predicted, is too short to replicate. */
    static boolean isQuick(Latency single, Objective objective) {
        return tail(single, objective) < QUICK_SECONDS;
    }

    boolean isQuick() {
        return quick;
    }

    /**
     * Returns true if that has just changed. A tier that is being sent copies may owe its speed to them, and one behind
     * a proxy that was too busy may owe its tail to that.
     */
    boolean update(TimingWindow window, Objective objective, int replicas, boolean tooBusy) {
        boolean before = quick;
        double[] latencies = window.latenciesSince(0, Refit.LIGHT_REQUESTS);
        quick = replicas == 1
                && latencies.length >= MIN_REQUESTS
                && tail(Latency.measured(latencies), objective) < (lenient ? SLOW_SECONDS : QUICK_SECONDS);
        lenient = quick || tooBusy;
        return quick != before;
    }

    /** A short mean can hide a long tail. */
    private static double tail(Latency latency, Objective objective) {
        return Math.max(objective.of(latency), Objective.P99.of(latency));
    }
}
