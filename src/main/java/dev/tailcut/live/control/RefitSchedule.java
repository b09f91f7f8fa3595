package dev.tailcut.live.control;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.control.model.RefitOutcome;
import java.time.Duration;

/** When the loop next looks at the traffic, refits, and searches all the plans. */
final class RefitSchedule {
    /** The traffic is checked for a shift this often, which is every second count of the arrivals. */
    private static final long LOOK_EVERY_NANOS = MILLISECONDS.toNanos(500);

    /** A refit that waits for fresh timings waits this long, which on a busy tier brings enough of them. */
    private static final long FRESH_TIMINGS_NANOS = SECONDS.toNanos(1);

    /** While nothing moves, the whole search is repeated this often. It then takes about 1% of a core. */
    private static final long SEARCH_EVERY_NANOS = SECONDS.toNanos(60);

    /** The rate of a saturated proxy swings all the time, and each refit would take more of what it lacks. */
    private static final long BUSY_REFIT_EVERY_NANOS = SECONDS.toNanos(20);

    private final RefitAllowance allowance = new RefitAllowance();
    private boolean urgent;
    private long nextLookNanos;
    private long lastRefitNanos;
    private long nextRefitNanos;
    private long nextSearchNanos;
    private int requestsAtSearch;

    /** Returns true if it is time to look at the traffic, and then sets the time of the next look. */
    boolean claimLook(long nowNanos, Duration refitEvery) {
        boolean due = nowNanos >= nextLookNanos;
        nextLookNanos = due ? nowNanos + Math.min(LOOK_EVERY_NANOS, refitEvery.toNanos()) : nextLookNanos;
        return due;
    }

    /** Takes the processor time that all refits have used so far. */
    void account(long nowNanos, double usedSeconds, Duration refitEvery) {
        allowance.update(nowNanos, usedSeconds, refitEvery);
    }

    /**
     * A regular refit also waits for its {@link RefitAllowance}. One that a change of conditions calls for does not.
     */
    boolean isRefitDue(long nowNanos, boolean proxyBusy) {
        return (urgent || (nowNanos >= nextRefitNanos && allowance.isInCredit()))
                && !(proxyBusy && nowNanos < lastRefitNanos + BUSY_REFIT_EVERY_NANOS);
    }

    boolean isSearchDue(long nowNanos) {
        return nowNanos >= nextSearchNanos;
    }

    /** Puts off the next look, and so the next refit, until there are fresh timings. */
    void awaitFreshTimings(long nowNanos) {
        nextLookNanos = nowNanos + FRESH_TIMINGS_NANOS;
    }

    void searchAtOnce(long nowNanos) {
        urgent = true;
        nextSearchNanos = nowNanos;
    }

    void started(long nowNanos, Duration refitEvery) {
        urgent = false;
        lastRefitNanos = nowNanos;
        nextRefitNanos = nowNanos + refitEvery.toNanos();
    }

    /** A refit with too little data is soon repeated. A search is repeated whenever the evidence has doubled. */
    void finished(RefitOutcome.Findings findings, long nowNanos) {
        if (findings.model() == null || findings.model().lacksPairs()) {
            nextRefitNanos = Math.min(nextRefitNanos, nowNanos + FRESH_TIMINGS_NANOS);
        } else if (findings.searched()) {
            requestsAtSearch = findings.requests();
            nextSearchNanos = nowNanos + SEARCH_EVERY_NANOS;
        } else if (findings.requests() >= 2 * requestsAtSearch) {
            nextSearchNanos = nowNanos;
        }
    }
}
