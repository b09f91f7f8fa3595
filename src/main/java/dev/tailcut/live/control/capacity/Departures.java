package dev.tailcut.live.control.capacity;

import dev.tailcut.core.timing.CopyTiming;
import java.util.Arrays;

/**
 * When one backend's recent copies ended. From these it works out how long a copy would have waited there for a worker:
 * with w workers and a queue behind them, the n-th copy at a backend starts when n - w others have ended.
 */
final class Departures {
    /** Enough to reach back to the start of all but the slowest copies, which are then left out. */
    private static final int KEPT_FOR_EACH_COPY = 16;

    private static final int LEAST_KEPT = 64;

    private long[] nanos = {};
    private int count;
    private boolean sorted = true;

    /** No departure after this instant is missing. */
    private long completeSinceNanos = Long.MIN_VALUE;

    void add(CopyTiming copy) {
        if (count == nanos.length) {
            nanos = Arrays.copyOf(nanos, 2 * count + 1);
        }
        nanos[count++] = copy.startNanos() + copy.durationNanos();
        sorted = false;
    }

    /** Notes that departures before the given instant may have been missed. */
    void missedUntil(long instantNanos) {
        completeSinceNanos = Math.max(completeSinceNanos, instantNanos);
    }

    /** Whether all departures since the copy's start are known. */
    boolean covers(CopyTiming copy) {
        return copy.startNanos() >= completeSinceNanos;
    }

    /** The time that a copy spent with a worker, if its backend has the given number. It is 0 if that cannot be so. */
    long serviceNanos(CopyTiming copy, int workers) {
        int ahead = copy.atBackend() - workers;
        if (ahead <= 0) {
            return copy.durationNanos();
        }
        int freeing = countUntil(copy.startNanos()) + ahead - 1;
        return freeing >= count ? 0 : Math.max(0, copy.startNanos() + copy.durationNanos() - nanos[freeing]);
    }

    /**
     * The fewest workers that the backend can have: one for the copy, and one for each earlier copy that it overtook.
     */
    int leastWorkers(CopyTiming copy) {
        return Math.max(1, copy.atBackend() - endedDuring(copy));
    }

    /** The other copies that ended while this one ran. */
    int endedDuring(CopyTiming copy) {
        return countUntil(copy.endNanos() - 1) - countUntil(copy.startNanos());
    }

    /** Forgets what is too old to matter to a backend that runs up to this many copies at once. */
    void trim(int copiesAtOnce) {
        int dropped = count - LEAST_KEPT - KEPT_FOR_EACH_COPY * copiesAtOnce;
        if (dropped > 0) {
            sort();
            missedUntil(nanos[dropped - 1]);
            nanos = Arrays.copyOfRange(nanos, dropped, count);
            count -= dropped;
        }
    }

    private int countUntil(long instantNanos) {
        sort();
        int found = Arrays.binarySearch(nanos, 0, count, instantNanos);
        return found < 0 ? -found - 1 : found + 1;
    }

    private void sort() {
        if (!sorted) {
            Arrays.sort(nanos, 0, count);
            sorted = true;
        }
    }
}
