package dev.tailcut.control.model;

import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.RequestTiming;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;

/** Small operations on timings that the estimators share. */
final class Timings {
    /** Timeouts and departed clients cut a few copies short under any plan. A plan that cancels cuts far more. */
    private static final double USUAL_SHARE_CUT_SHORT = 0.02;

    /** Added before taking a logarithm, so that a duration of zero stays finite. */
    private static final double CLOCK_RESOLUTION_NANOS = 1_000;

    private Timings() {}

    static List<CopyTiming> firstCopies(List<RequestTiming> requests) {
        return requests.stream().map(request -> request.copies().get(0)).toList();
    }

    /** Whether so many of the copies were cut short that their durations misrepresent the backends. */
    static boolean manyWereCutShort(List<CopyTiming> copies) {
        return copies.stream().filter(copy -> copy.outcome().isCensored()).count()
                > USUAL_SHARE_CUT_SHORT * copies.size();
    }

    /** The logarithm of the duration in nanoseconds. Stragglers sway a mean of these far less than a mean duration. */
    static double logDuration(CopyTiming copy) {
        return Math.log(copy.durationNanos() + CLOCK_RESOLUTION_NANOS);
    }

    /**
     * A stable sort that compares only primitives. A sort with a comparator would keep the optimising compiler busy
     * for seconds, on a core that requests need.
     */
    static <T> List<T> sortedBy(List<T> items, ToLongFunction<T> key) {
        long[] keys = items.stream().mapToLong(key).toArray();
        long[] sorted = keys.clone();
        Arrays.sort(sorted);
        int[] placedWithKey = new int[keys.length];
        var result = new ArrayList<>(items);
        for (int i = 0; i < keys.length; i++) {
            int first = firstIndexOf(keys[i], sorted);
            result.set(first + placedWithKey[first]++, items.get(i));
        }
        return result;
    }

    private static int firstIndexOf(long key, long[] sorted) {
        int index = Arrays.binarySearch(sorted, key);
        while (index > 0 && sorted[index - 1] == key) {
            index = Arrays.binarySearch(sorted, 0, index, key);
        }
        return index;
    }
}
