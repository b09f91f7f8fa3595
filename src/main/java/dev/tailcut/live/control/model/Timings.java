package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.background.Background;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Small operations on timings that the estimators share. */
final class Timings {
    /** Timeouts and departed clients cut a few copies short under any plan. A plan that cancels cuts far more. */
    private static final double USUAL_SHARE_CUT_SHORT = 0.02;

    private Timings() {}

    static List<CopyTiming> firstCopies(List<RequestTiming> requests) {
        return requests.stream().map(request -> request.copies().get(0)).toList();
    }

    /** Whether so many of the copies were cut short that their durations misrepresent the backends. */
    static boolean manyWereCutShort(List<CopyTiming> copies) {
        return copies.stream().filter(copy -> copy.outcome().isCensored()).count()
                > USUAL_SHARE_CUT_SHORT * copies.size();
    }

    static List<CopyTiming> allCopies(List<RequestTiming> requests) {
        return requests.stream().flatMap(request -> request.copies().stream()).toList();
    }

    /** A percentile of the copies' normal durations, in nanoseconds. There must be some copies. */
    static double percentile(List<CopyTiming> copies, double percent) {
        return Percentiles.ofSorted(
                copies.stream().mapToDouble(CopyTiming::normalNanos).sorted().toArray(), percent);
    }

    /** The requests with only the wanted copies, and without those that are then left with none. */
    static List<RequestTiming> keeping(List<RequestTiming> requests, Predicate<CopyTiming> wanted) {
        var kept = new ArrayList<RequestTiming>(requests.size());
        for (RequestTiming request : requests) {
            Background.checkpoint();
            boolean whole = true;
            for (CopyTiming copy : request.copies()) {
                whole &= wanted.test(copy);
            }
            RequestTiming left = whole
                    ? request
                    : request.withCopies(
                            request.copies().stream().filter(wanted).toList());
            if (!left.copies().isEmpty()) {
                kept.add(left);
            }
        }
        return kept;
    }
}
