package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.Sorting;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.model.planning.Objective;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Measures what a pool's copies gain on one copy. The control thread keeps it up to date; any thread may replay. */
final class GainMeter {
    /** A replay reaches back until this many requests are beyond the objective, so that light traffic has a figure. */
    private static final int ENOUGH_BEYOND = 20;

    /**
     * A replay waits for all requests but the longest, which are this many times rarer than those beyond the objective.
     */
    private static final int RARER_THAN_TAIL = 10;

    private static final long NO_COPIES = Long.MAX_VALUE;

    private final TimingWindow window;
    private final Kinds kinds;

    private volatile long copiesSinceNanos = NO_COPIES;
    private volatile boolean cancelling;

    GainMeter(TimingWindow window, Kinds kinds) {
        this.window = window;
        this.kinds = kinds;
    }

    void update(long nowNanos, Plan inForce) {
        copiesSinceNanos = inForce.replicas() == 1 ? NO_COPIES : Math.min(copiesSinceNanos, nowNanos);
        cancelling = inForce.abortsLosers();
    }

    /**
     * Replays as many requests as have come under copies since an instant, or more if those are few. They are the
     * newest of those whose slow neighbours have ended too.
     */
    OneCopyReplay replay(long sinceNanos, Objective objective, long slots, @Nullable FittedModel model) {
        List<RequestTiming> all = requests();
        long recent = all.stream()
                .filter(request -> request.arrivalNanos() >= sinceNanos)
                .count();
        // Under a plan that cancels, only the few losers that run on show one copy's tail, so all that there are count.
        long wanted = cancelling ? all.size() : Math.max(recent, OneCopyReplay.requestsFor(ENOUGH_BEYOND, objective));
        List<RequestTiming> settled = settled(all, objective);
        List<RequestTiming> requests = settled.subList((int) Math.max(0, settled.size() - wanted), settled.size());
        return new OneCopyReplay(requests, slots, model == null ? 0 : model.contention());
    }

    /**
     * Leaves out the newest requests. A request is recorded when its last copy ends, so among the newest the slow ones
     * are still missing, and those are the ones that copies help.
     */
    private static List<RequestTiming> settled(List<RequestTiming> requests, Objective objective) {
        if (requests.isEmpty()) {
            return requests;
        }
        long[] lives = requests.stream()
                .mapToLong(request -> endNanos(request) - request.arrivalNanos())
                .sorted()
                .toArray();
        long longLife = lives[lives.length - 1 - lives.length / OneCopyReplay.requestsFor(RARER_THAN_TAIL, objective)];
        long untilNanos = requests.stream().mapToLong(GainMeter::endNanos).max().orElseThrow() - longLife;
        return requests.stream()
                .filter(request -> request.arrivalNanos() <= untilNanos)
                .toList();
    }

    /** The requests that have come under copies and reached a backend, in order of arrival, with today's kinds. */
    private List<RequestTiming> requests() {
        long underCopiesNanos = copiesSinceNanos;
        List<RequestTiming> timings = underCopiesNanos == NO_COPIES ? List.of() : window.snapshot();
        // Of the requests that arrived before the oldest record ended, only the slow ones are left.
        long sinceNanos = Math.max(underCopiesNanos, timings.isEmpty() ? 0 : endNanos(timings.get(0)));
        KindTable table = kinds.table();
        return Sorting.by(
                timings.stream()
                        .filter(request -> request.arrivalNanos() >= sinceNanos
                                && !request.copies().isEmpty())
                        .map(request -> request.ofKind(
                                table.numberToday(request.kind(), request.request(), request.arrivalNanos())))
                        .toList(),
                RequestTiming::arrivalNanos);
    }

    /** When a request's last copy ended. A stream counts as ending at once, since it has no latency to wait for. */
    private static long endNanos(RequestTiming request) {
        long latest = request.arrivalNanos();
        for (CopyTiming copy : request.copies()) {
            latest = copy.outcome() == Outcome.STREAMED ? latest : Math.max(latest, copy.endNanos());
        }
        return latest;
    }
}
