package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.stochastic.Percentiles;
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

    /**
     * The requests whose first copies measure the service, each without any later copy that does not. The others go
     * whole, since a hedge or a retry would otherwise pass for a first copy.
     */
    static List<RequestTiming> ofService(List<RequestTiming> requests) {
        Predicate<CopyTiming> measures = copy -> copy.outcome().measuresService();
        return requests.stream()
                .filter(request -> !request.copies().isEmpty()
                        && measures.test(request.copies().get(0)))
                .map(request -> request.copies().size() == 1
                        ? request
                        : request.withCopies(
                                request.copies().stream().filter(measures).toList()))
                .toList();
    }
}
