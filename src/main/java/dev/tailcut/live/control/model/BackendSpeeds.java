package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Finds the backends that are steadily slower or quicker than the pool, by the medians of their copies. */
final class BackendSpeeds {
    /** An avoided backend gets few copies. The median of this many is the least that two stragglers cannot move. */
    private static final int MIN_COPIES = 5;

    /** A backend within about 15% of the pool is taken to be like it, which keeps the exact solver for alike ones. */
    private static final double MIN_LOG_SLOWDOWN = 0.15;

    /** Each of hundreds of backends is tested at every refit. */
    private static final double MIN_DEVIATIONS = 4;

    /**
     * For a normal variable, the standard error of the median of n draws is this many quartile ranges over the root of
     * n.
     */
    private static final double ERROR_IN_QUARTILE_RANGES = 0.93;

    private BackendSpeeds() {}

    /** The slowdowns of the backends that differ, by their numbers. */
    static Map<Integer, Double> slowdowns(List<RequestTiming> requests) {
        List<CopyTiming> copies = Timings.allCopies(requests);
        if (copies.isEmpty() || Timings.percentile(copies, 25) == 0) {
            return Map.of();
        }
        double median = Timings.percentile(copies, 50);
        double spread = Math.log(Timings.percentile(copies, 75) / Timings.percentile(copies, 25));
        var slowdowns = new HashMap<Integer, Double>();
        copies.stream().collect(Collectors.groupingBy(CopyTiming::backend)).forEach((backend, own) -> {
            double slowdown = Timings.percentile(own, 50) / median;
            double error = ERROR_IN_QUARTILE_RANGES * spread / Math.sqrt(own.size());
            if (own.size() >= MIN_COPIES
                    && slowdown > 0
                    && Math.abs(Math.log(slowdown)) > Math.max(MIN_LOG_SLOWDOWN, MIN_DEVIATIONS * error)) {
                slowdowns.put(backend, slowdown);
            }
        });
        return slowdowns;
    }
}
