package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.Sorting;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/** Under processor sharing, turns each copy's duration into its work: the time that it would have taken alone. */
final class SharedProcessor {
    private record Change(long nanos, CopyTiming copy, boolean starts) {}

    /** One backend's copies in flight, and the work that a copy there from the beginning would have been given. */
    private static final class Share {
        int running;
        long nanos;
        double given;
    }

    private SharedProcessor() {}

    /**
     * The window with work for durations. At its two ends some concurrent copies are missing, so work comes out high.
     */
    static List<RequestTiming> toWork(List<RequestTiming> window) {
        var changes = new ArrayList<Change>();
        for (RequestTiming request : window) {
            for (CopyTiming copy : request.copies()) {
                changes.add(new Change(copy.startNanos(), copy, true));
                changes.add(new Change(copy.startNanos() + copy.durationNanos(), copy, false));
            }
        }
        Map<Integer, Share> backends = new HashMap<>();
        IdentityHashMap<CopyTiming, Double> work = new IdentityHashMap<>();
        for (Change change : Sorting.by(changes, Change::nanos)) {
            Share share = backends.computeIfAbsent(change.copy().backend(), backend -> new Share());
            share.given += share.running == 0 ? 0 : (double) (change.nanos() - share.nanos) / share.running;
            share.nanos = change.nanos();
            share.running += change.starts() ? 1 : -1;
            work.merge(change.copy(), change.starts() ? -share.given : share.given, Double::sum);
        }
        return window.stream()
                .map(request -> request.withCopies(request.copies().stream()
                        .map(copy -> copy.lasting(Math.round(work.getOrDefault(copy, 0.0))))
                        .toList()))
                .toList();
    }
}
