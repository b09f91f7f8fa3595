package dev.tailcut.control;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.control.model.Refit;
import java.time.Duration;

/** When the loop next looks at the traffic, refits, and searches all the plans. */
final class RefitSchedule {
    private static final long SECOND = SECONDS.toNanos(1);

    /** While nothing moves, the whole search is repeated this often, and whenever the evidence has doubled. */
    private static final long SEARCH_EVERY_NANOS = 60 * SECOND;

    /** The rate of a saturated proxy swings all the time, and each refit would take more of what it lacks. */
    private static final long BUSY_REFIT_NANOS = 20 * SECOND;

    private long nextLookNanos;
    private long lastRefitNanos;
    private long nextRefitNanos;
    private long nextSearchNanos;
    private int requestsAtSearch;

    boolean claimLook(long nowNanos, Duration refitEvery) {
        boolean due = nowNanos >= nextLookNanos;
        nextLookNanos = due ? nowNanos + Math.min(SECOND / 2, refitEvery.toNanos()) : nextLookNanos;
        return due;
    }

    boolean claimRefit(long nowNanos, Duration refitEvery, boolean tooBusy) {
        if (nowNanos < nextRefitNanos || (tooBusy && nowNanos < lastRefitNanos + BUSY_REFIT_NANOS)) {
            return false;
        }
        lastRefitNanos = nowNanos;
        nextRefitNanos = nowNanos + refitEvery.toNanos();
        return true;
    }

    boolean isSearchDue(long nowNanos) {
        return nowNanos >= nextSearchNanos;
    }

    void lookAfterASecond(long nowNanos) {
        nextLookNanos = nowNanos + SECOND;
    }

    void refitWithinASecond(long nowNanos) {
        nextRefitNanos = Math.min(nextRefitNanos, nowNanos + SECOND);
    }

    /** The next refit, whenever that is, searches. */
    void searchNext(long nowNanos) {
        nextSearchNanos = nowNanos;
    }

    void searchAtOnce(long nowNanos) {
        nextRefitNanos = nowNanos;
        searchNext(nowNanos);
    }

    void fitted(Refit.Findings findings, long nowNanos) {
        if (findings.searched()) {
            requestsAtSearch = findings.requests();
            nextSearchNanos = nowNanos + SEARCH_EVERY_NANOS;
        } else if (findings.requests() >= 2 * requestsAtSearch) {
            searchNext(nowNanos);
        }
    }
}
