package dev.tailcut.live.admin;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.admin.Counter.Requests;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** What a pool's counters did in the last minute. It is immutable: each sample of the counters gives a new one. */
final class RecentTraffic {
    /** The state of a pool that has just begun, at the zero of its clock. */
    static final RecentTraffic NONE = new RecentTraffic(List.of(), Map.of(), Map.of(), 0, 0);

    private static final long SPAN_NANOS = SECONDS.toNanos(60);

    /** The span that counts as now. It is long enough to outlast a collector's pause, here or in a client. */
    private static final long NOW_NANOS = SECONDS.toNanos(5);

    /** Events have stopped once this many were due and none came. Light traffic is then not taken for none. */
    private static final int MISSED_EVENTS = 10;

    /** The counters that rose between two samples, and by how much. */
    private record Step(long fromNanos, long toNanos, Map<Counter, Long> rises) {}

    private final List<Step> steps;
    private final Map<Counter, Long> totals;
    private final Map<Counter, Long> lastRiseNanos;
    private final long nowNanos;

    /** The last sample at which a response had been sent, or no request was waiting for one. */
    private final long movingNanos;

    private RecentTraffic(
            List<Step> steps,
            Map<Counter, Long> totals,
            Map<Counter, Long> lastRiseNanos,
            long nowNanos,
            long movingNanos) {
        this.steps = steps;
        this.totals = totals;
        this.lastRiseNanos = lastRiseNanos;
        this.nowNanos = nowNanos;
        this.movingNanos = movingNanos;
    }

    /**
     * Adds a sample. A counter that has fallen is taken to have begun again from zero.
     *
     * @param waiting whether any request is queued or is holding a slot
     */
    RecentTraffic next(long nanos, Map<Counter, Long> newTotals, boolean waiting) {
        var rises = new HashMap<Counter, Long>();
        var lastRises = new HashMap<>(lastRiseNanos);
        newTotals.forEach((counter, total) -> {
            long before = totals.getOrDefault(counter, 0L);
            long rise = total < before ? total : total - before;
            if (rise > 0) {
                rises.put(counter, rise);
                lastRises.put(counter, nanos);
            }
        });
        List<Step> kept = Stream.concat(
                        steps.stream().filter(step -> nanos - step.fromNanos() <= SPAN_NANOS),
                        Stream.of(new Step(nowNanos, nanos, rises)))
                .toList();
        boolean moving = !waiting || rises.containsKey(Counter.ofPool(Requests.RESPONDED));
        return new RecentTraffic(kept, newTotals, lastRises, nanos, moving ? nanos : movingNanos);
    }

    /** The span of the counts, which is under a minute in a pool that is younger. */
    double seconds() {
        return steps.isEmpty() ? 0 : (nowNanos - steps.get(0).fromNanos()) / 1e9;
    }

    long count(Counter counter) {
        return countWithin(SPAN_NANOS, counter);
    }

    /** The count of the last few seconds. */
    long countNow(Counter counter) {
        return countWithin(NOW_NANOS, counter);
    }

    /** When the counter last rose, however long ago, or 0 if it never has. */
    long lastNanos(Counter counter) {
        return lastRiseNanos.getOrDefault(counter, 0L);
    }

    /** Whether the events have stopped coming, or have never come. */
    boolean hasStopped(Counter counter) {
        Optional<Step> first =
                steps.stream().filter(step -> step.rises().containsKey(counter)).findFirst();
        if (first.isEmpty()) {
            return true;
        }
        long silentNanos = nowNanos - lastNanos(counter);
        long activeNanos = Math.max(NOW_NANOS, lastNanos(counter) - first.get().fromNanos());
        return silentNanos >= NOW_NANOS && (double) count(counter) * silentNanos / activeNanos >= MISSED_EVENTS;
    }

    /** Since when there has been no traffic, if there is none. */
    OptionalLong idleSinceNanos() {
        Counter ended = Counter.ofPool(Requests.ENDED);
        return hasStopped(ended) && movingNanos == nowNanos ? OptionalLong.of(lastNanos(ended)) : OptionalLong.empty();
    }

    /** Since when requests have been waiting and none has had a response, if that has lasted. */
    OptionalLong stalledSinceNanos() {
        return nowNanos - movingNanos >= NOW_NANOS ? OptionalLong.of(movingNanos) : OptionalLong.empty();
    }

    private long countWithin(long nanos, Counter counter) {
        long count = 0;
        for (Step step : steps) {
            count += nowNanos - step.toNanos() < nanos ? step.rises().getOrDefault(counter, 0L) : 0;
        }
        return count;
    }
}
