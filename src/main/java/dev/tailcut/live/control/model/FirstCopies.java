package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/**
 * How long first copies take when they run to the end.
 *
 * <p>A cancelled copy shows only a lower bound. Kaplan and Meier's estimate would not do, since a request's copies go
 * together, and so when one is cancelled says much about how long it had left. Instead it takes its remaining time
 * from a donor: a first copy that was beaten at about the same age, but was one of the few that the scheduler lets run
 * on.
 */
final class FirstCopies {
    /** Fewer donors than this say nothing of the tail of the copies that they stand for. */
    private static final int MIN_DONORS = 10;

    /**
     * One request's first copy.
     *
     * @param nanos its whole time
     * @param source the index of the request whose copy showed where that time ends: its own, or its donor's
     */
    record Whole(RequestTiming request, long nanos, int source) {}

    private FirstCopies() {}

    /** One for each request, in the same order, or none if too many were cancelled. Each must have had a copy. */
    static List<Whole> of(List<RequestTiming> requests) {
        var donors = new TreeMap<Long, Integer>();
        int cancelled = 0;
        int ranOn = 0;
        for (int i = 0; i < requests.size(); i++) {
            RequestTiming request = requests.get(i);
            CopyTiming first = request.copies().get(0);
            if (lostAndWasCancelled(request)) {
                cancelled++;
            } else if (first.outcome() == Outcome.OK && answerNanos(request) < first.endNanos()) {
                donors.put(answerNanos(request) - first.startNanos(), i);
                ranOn++;
            }
        }
        if (ranOn < Math.min(MIN_DONORS, cancelled)) {
            return List.of();
        }
        var wholes = new ArrayList<Whole>(requests.size());
        for (RequestTiming request : requests) {
            long nanos = request.copies().get(0).durationNanos();
            if (lostAndWasCancelled(request)) {
                int source = nearest(donors, nanos);
                RequestTiming donor = requests.get(source);
                wholes.add(new Whole(request, nanos + donor.copies().get(0).endNanos() - answerNanos(donor), source));
            } else {
                wholes.add(new Whole(request, nanos, wholes.size()));
            }
        }
        return wholes;
    }

    /** When the first good answer ended, or {@link Long#MAX_VALUE} if there was none. */
    static long answerNanos(RequestTiming request) {
        long earliest = Long.MAX_VALUE;
        for (CopyTiming copy : request.copies()) {
            earliest = copy.outcome() == Outcome.OK ? Math.min(earliest, copy.endNanos()) : earliest;
        }
        return earliest;
    }

    private static boolean lostAndWasCancelled(RequestTiming request) {
        return request.copies().get(0).outcome() == Outcome.CANCELLED && answerNanos(request) != Long.MAX_VALUE;
    }

    private static int nearest(NavigableMap<Long, Integer> donors, long ageNanos) {
        Map.Entry<Long, Integer> below = Objects.requireNonNullElse(donors.floorEntry(ageNanos), donors.firstEntry());
        Map.Entry<Long, Integer> above = Objects.requireNonNullElse(donors.ceilingEntry(ageNanos), below);
        return (ageNanos - below.getKey() <= above.getKey() - ageNanos ? below : above).getValue();
    }
}
