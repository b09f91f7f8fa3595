package dev.tailcut.bench;

import dev.tailcut.live.control.IntervalCase;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/**
 * Counts how often the 90% interval of the measured gain holds the truth. Run by {@code
 * loadtest/auto-virtual}; the arguments are a seed, and the number of random tiers.
 */
public final class IntervalsInVirtualTime {
    /** Soon after the first plan, and at two points when the model has had longer. */
    private static final int[] READ_AT_SECONDS = {22, 42, 62};

    private IntervalsInVirtualTime() {}

    public static void main(String[] args) {
        Locale.setDefault(Locale.ROOT);
        long first = 1_000 * Long.parseLong(args[0]);
        var gains = new ArrayList<IntervalCase.Reading>();
        for (long seed = first; seed < first + Long.parseLong(args[1]); seed++) {
            IntervalCase tier = IntervalCase.random(seed);
            List<IntervalCase.Reading> readings = tier.run(READ_AT_SECONDS);
            System.out.printf("%-60s gain in %%:%s%n", tier.name(), cells(readings));
            gains.addAll(readings);
        }
        summarise(gains);
    }

    /** Each interval, then the truth, with a mark if it lies outside. */
    private static String cells(List<IntervalCase.Reading> readings) {
        return readings.stream()
                .map(one -> " [%.1f, %.1f] %.1f%s"
                        .formatted(
                                100 * one.shown().low(),
                                100 * one.shown().high(),
                                100 * one.truth(),
                                one.holds() ? "" : "!"))
                .collect(Collectors.joining());
    }

    private static void summarise(List<IntervalCase.Reading> readings) {
        long held = readings.stream().filter(IntervalCase.Reading::holds).count();
        double[] widths = readings.stream()
                .map(IntervalCase.Reading::shown)
                .mapToDouble(one -> one.high() - one.low())
                .sorted()
                .toArray();
        System.out.printf(
                "The interval held the truth in %d of %d readings (%.0f%%); its median width was %.0f%%%n",
                held,
                readings.size(),
                100.0 * held / readings.size(),
                widths.length == 0 ? Double.NaN : 100 * Percentiles.ofSorted(widths, 50));
    }
}
