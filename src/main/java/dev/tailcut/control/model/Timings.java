package dev.tailcut.control.model;

import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.RequestTiming;
import java.util.List;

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
}
