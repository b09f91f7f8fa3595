package dev.tailcut.live.control.capacity;

import dev.tailcut.core.timing.CopyTiming;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What is known of one backend's capacity. */
final class BackendRecord {
    /**
     * A quick copy must be below the decile by this factor, since the times of neighbours in a queue swing together.
     */
    private static final double CLEARLY_QUICK = 0.8;

    /** For the same reason only this many copies beyond the limit are weighed in a review, too few for a proof. */
    private static final int WEIGHED_IN_A_REVIEW = 5;

    /** The most copies at once, for a request that may go anywhere and for one that is pinned to this backend. */
    record Limits(int copies, int ifPinned) {}

    final Departures departures = new Departures();
    final Refutation refutation = new Refutation();

    /** The copies that have started within the present limit. */
    private RecentCopies withinLimit = new RecentCopies();

    private long limitSinceNanos;

    /** The most copies at once among those of this review. */
    private int deepest;

    /** The copies of this review that started beyond the limit. */
    private final List<CopyTiming> beyondLimit = new ArrayList<>(0);

    /** Its own evidence. Null until it is needed, and in a pool that is too large to keep it for each backend. */
    @Nullable
    QueueEvidence evidence;

    /** The most workers that it can have, which is the slots until it has been seen to queue. */
    private int limit;

    /** The limits that the scheduler was last given. */
    Limits applied;

    BackendRecord(int limit, int applied) {
        this.limit = limit;
        this.applied = new Limits(applied, applied);
    }

    int limit() {
        return limit;
    }

    RecentCopies withinLimit() {
        return withinLimit;
    }

    void setLimit(int copies, long nowNanos) {
        limit = copies;
        limitSinceNanos = nowNanos;
        withinLimit = new RecentCopies();
    }

    /** Takes any copy, as soon as it is recorded. */
    void addDeparture(CopyTiming copy) {
        departures.add(copy);
        deepest = Math.max(deepest, copy.atBackend());
    }

    /** Takes a copy that ran to its end, once those that started with it have been recorded too. */
    void add(CopyTiming copy) {
        if (departures.covers(copy) && copy.atBackend() > limit) {
            beyondLimit.add(copy);
        } else if (departures.covers(copy) && copy.startNanos() >= limitSinceNanos) {
            withinLimit.add(copy, departures);
        }
    }

    /** Tells its own refutation and the pool's whether the copies beyond the limit were quick after their wait. */
    void endReview(Refutation ofPool) {
        if (!beyondLimit.isEmpty()) {
            double quickNanos = CLEARLY_QUICK * withinLimit.quickNanos();
            int weighed = Math.min(WEIGHED_IN_A_REVIEW, beyondLimit.size());
            for (int i = 0; i < weighed; i++) {
                CopyTiming copy = beyondLimit.get((2 * i + 1) * beyondLimit.size() / (2 * weighed));
                boolean quick = departures.serviceNanos(copy, limit) / copy.weight() <= quickNanos;
                refutation.add(quick);
                ofPool.add(quick);
            }
            beyondLimit.clear();
        }
        if (deepest > 0) {
            departures.trim(deepest);
            deepest = 0;
        }
    }
}
