package dev.tailcut.control.model;

import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.RequestTiming;
import java.util.List;

/**
 * Finds where service times last shifted, so that a fit never mixes the old regime into the new. It compares mean log
 * durations, which a few stragglers or one backend's slow spell barely move.
 */
final class ServiceShift {
    private static final int BLOCK = 25;
    private static final double MIN_DEVIATIONS = 6;
    private static final double MIN_LOG_CHANGE = 0.15;

    private ServiceShift() {}

    /** The index of the first request of the present regime. The requests are in order of arrival, each with a copy. */
    static int startOfRegime(List<RequestTiming> requests) {
        // Blocks are counted from the newest, so that none of the newest is left over.
        int blocks = requests.size() / BLOCK;
        int skipped = requests.size() % BLOCK;
        double[] sums = new double[blocks + 1];
        for (int block = 0; block < blocks; block++) {
            double sum = 0;
            for (RequestTiming request : requests.subList(skipped + block * BLOCK, skipped + (block + 1) * BLOCK)) {
                CopyTiming first = request.copies().get(0);
                sum += Math.log(first.durationNanos() + 1000.0);
            }
            sums[block + 1] = sums[block] + sum / BLOCK;
        }
        int start = 0;
        for (int split = bestSplit(sums, 0); split > start; split = bestSplit(sums, start)) {
            start = split;
        }
        // The block after a shift may hold some of both regimes.
        return start == 0 ? 0 : skipped + (start + 1) * BLOCK;
    }

    private static int bestSplit(double[] sums, int start) {
        int end = sums.length - 1;
        double steps = 0;
        double largest = 0;
        for (int block = start + 1; block < end; block++) {
            double step = Math.pow(sums[block + 1] - 2 * sums[block] + sums[block - 1], 2);
            steps += step;
            largest = Math.max(largest, step);
        }
        if (end - start < 8) {
            return start;
        }
        double deviation = Math.sqrt((steps - largest) / (2.0 * (end - start - 2))) + 1e-9;
        double highest = MIN_DEVIATIONS;
        int best = start;
        for (int split = start + 1; split <= end - 2; split++) {
            double change =
                    Math.abs((sums[end] - sums[split]) / (end - split) - (sums[split] - sums[start]) / (split - start));
            double deviations = change / deviation / Math.sqrt(1.0 / (end - split) + 1.0 / (split - start));
            if (deviations > highest && change > MIN_LOG_CHANGE) {
                highest = deviations;
                best = split;
            }
        }
        return best;
    }
}
