package dev.tailcut.live.control.forecast;

import dev.tailcut.model.planning.Latency;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A distribution of times, as a table that is finer towards the tail. Times that are not known are NaN. */
final class Quantiles {
    /** With so many rows for each tenfold rarer share, one lies on p90, p99 and p99.9, and next to p50 and p95. */
    private static final int ROWS_A_DECADE = 20;

    /** The last row is that of one request in 100,000, which is beyond both a recording and a simulation. */
    private static final int ROWS = 5 * ROWS_A_DECADE + 1;

    /** The share of requests beyond each row, and then none. */
    private static final double[] BEYOND = IntStream.rangeClosed(0, ROWS)
            .mapToDouble(row -> row < ROWS ? Math.pow(10, -(double) row / ROWS_A_DECADE) : 0)
            .toArray();

    private final double[] times = new double[ROWS];

    private Quantiles() {}

    static Quantiles of(Latency latency) {
        var table = new Quantiles();
        Arrays.setAll(table.times, row -> latency.percentile(100 * (1 - BEYOND[row])));
        return table;
    }

    /** The time that the given share of requests exceeds. */
    double exceededBy(double share) {
        double place = Math.max(0, Math.min(ROWS - 1, -ROWS_A_DECADE * Math.log10(share)));
        int row = Math.min(ROWS - 2, (int) place);
        return times[row] + (place - row) * (times[row + 1] - times[row]);
    }

    /** These times, each changed in the proportion in which {@code after} differs from {@code before} at its row. */
    Quantiles changedAs(Quantiles before, Quantiles after) {
        var changed = new Quantiles();
        Arrays.setAll(
                changed.times, row -> times[row] * (before.times[row] > 0 ? after.times[row] / before.times[row] : 1));
        Arrays.sort(changed.times);
        return changed;
    }

    /** The distribution of a sorted sample together with these times, which count as {@code weight} of its values. */
    Quantiles mixedWith(double[] sorted, double weight) {
        var mixed = new Quantiles();
        int sample = sorted.length - 1;
        int own = ROWS - 1;
        double passed = 0;
        double time = sample >= 0 ? Math.max(sorted[sample], times[own]) : times[own];
        // Both are walked from their longest times down, until each row's share has been passed.
        for (int row = ROWS - 1; row >= 0; row--) {
            while (own >= 0 || sample >= 0) {
                boolean sampled = own < 0 || (sample >= 0 && sorted[sample] > times[own]);
                double count = sampled ? 1 : weight * (BEYOND[own] - BEYOND[own + 1]);
                if (passed + count / 2 > BEYOND[row] * (sorted.length + weight)) {
                    break;
                }
                passed += count;
                time = sampled ? sorted[sample--] : times[own--];
            }
            mixed.times[row] = time;
        }
        return mixed;
    }
}
