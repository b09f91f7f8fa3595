package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;

/**
 * Finds where service times last shifted, so that a fit never mixes the old regime into the new. It compares mean log
 * durations, which a few stragglers or one backend's slow spell barely move.
 */
final class ServiceShift {
    /** The mean of this many log durations is close to normal, even with stragglers among them. */
    private static final int BLOCK = 25;

    /** The noise is estimated from the blocks themselves, and fewer than this give too rough an estimate. */
    private static final int MIN_BLOCKS = 8;

    /** High, because every refit tries hundreds of splits, and a false shift throws away good timings. */
    private static final double MIN_DEVIATIONS = 6;

    /** A change of under about 15% is left to the window, whose turnover follows it without losing timings. */
    private static final double MIN_LOG_CHANGE = 0.15;

    private ServiceShift() {}

    /** The index of the first request of the present regime. The requests are in order of arrival, each with a copy. */
    static int startOfRegime(List<RequestTiming> requests) {
        return startOfRegime(requests, CopyTiming::logDuration);
    }

    /** The index of the first request of the present mix of kinds, as far as that changes the work of a request. */
    static int startOfMix(List<RequestTiming> requests) {
        return startOfRegime(requests, copy -> Math.log(copy.weight()));
    }

    private static int startOfRegime(List<RequestTiming> requests, ToDoubleFunction<CopyTiming> logarithm) {
        // Blocks are counted from the newest, so that none of the newest is left over.
        int blocks = requests.size() / BLOCK;
        int skipped = requests.size() % BLOCK;
        double[] sums = new double[blocks + 1];
        for (int block = 0; block < blocks; block++) {
            double sum = 0;
            for (RequestTiming request : requests.subList(skipped + block * BLOCK, skipped + (block + 1) * BLOCK)) {
                sum += logarithm.applyAsDouble(request.copies().get(0));
            }
            sums[block + 1] = sums[block] + sum / BLOCK;
        }
        int start = ChangePoint.newest(blocks - 2, from -> scores(sums, from));
        // The block after a shift may hold some of both regimes.
        return start == 0 ? 0 : skipped + (start + 1) * BLOCK;
    }

    /** A two-sample test of the blocks' means on either side of each split, given their running sums. */
    private static IntToDoubleFunction scores(double[] sums, int start) {
        int end = sums.length - 1;
        if (end - start < MIN_BLOCKS) {
            return split -> 0;
        }
        double steps = 0;
        double largest = 0;
        for (int block = start + 1; block < end; block++) {
            double step = Math.pow(sums[block + 1] - 2 * sums[block] + sums[block - 1], 2);
            steps += step;
            largest = Math.max(largest, step);
        }
        // The noise comes from the steps between neighbours, without the largest, which may be the shift itself.
        double deviation = Math.sqrt((steps - largest) / (2.0 * (end - start - 2))) + 1e-9;
        return split -> {
            double change =
                    Math.abs((sums[end] - sums[split]) / (end - split) - (sums[split] - sums[start]) / (split - start));
            double deviations = change / deviation / Math.sqrt(1.0 / (end - split) + 1.0 / (split - start));
            return change > MIN_LOG_CHANGE ? deviations / MIN_DEVIATIONS : 0;
        };
    }
}
