package dev.tailcut.live.control.capacity;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.RecentValues;
import java.util.List;

/**
 * How many copies at once a backend with no known limit is trusted with: as many as first copies have lately put there.
 * Had they queued, a limit would have been learned. Extra copies stay within this, and the model takes it for the
 * slots.
 */
public final class ProvenRoom {
    /** The deepest one in 200 first copies are ignored, so that one burst proves nothing. */
    private static final double PERCENT = 99.5;

    /** That percentile then has ten copies beyond it. */
    private static final int COPIES = 2_000;

    /** Room is kept for at least this long after it was last used, so that it does not flap and set off searches. */
    private static final long KEPT_NANOS = SECONDS.toNanos(30);

    private final RecentValues depths = new RecentValues(COPIES);
    private int copies = 1;
    private long usedNanos;

    public int copies() {
        return copies;
    }

    public void review(List<RequestTiming> timings, long nowNanos) {
        for (RequestTiming request : timings) {
            if (!request.copies().isEmpty() && request.copies().get(0).outcome().measuresService()) {
                depths.add(request.copies().get(0).atBackend());
            }
        }
        if (depths.size() > 0 && !timings.isEmpty()) {
            int used = (int) Percentiles.ofSorted(depths.sortedLately(), PERCENT);
            if (used >= copies || nowNanos - usedNanos > KEPT_NANOS) {
                copies = Math.max(1, used);
                usedNanos = nowNanos;
            }
        }
    }
}
