package dev.tailcut.live.control.capacity;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.ArrayList;
import java.util.List;

/**
 * Puts copies, which are recorded as they end, back in the order in which they started. Of the copies that started
 * lately only the quick ones have ended, so each is held until nearly all that started with it have come.
 */
final class StartOrder {
    /** The spread of the durations is taken from this percentile to its mirror image, which leaves stragglers out. */
    private static final double LOW_PERCENT = 5;

    /**
     * Copies are held for this many times that spread, since at the start of a run the slow ones are yet to be seen.
     */
    private static final double HELD_SPREADS = 1.5;

    /** The spread rests on at least this many durations, the fewest that have such a percentile. */
    private static final int MIN_DURATIONS = 20;

    /** Several times what a pool of 10,000 workers has running. Beyond it the oldest are let go early. */
    private static final int MAX_HELD = 50_000;

    private List<CopyTiming> held = new ArrayList<>();

    /** Takes copies that have ended, and returns those that need be held no longer. */
    List<CopyTiming> pass(List<CopyTiming> ended, long nowNanos) {
        held.addAll(ended);
        if (held.isEmpty()) {
            return List.of();
        }
        List<CopyTiming> newest =
                held.subList(Math.max(0, held.size() - Math.max(ended.size(), MIN_DURATIONS)), held.size());
        double[] durations = newest.stream()
                .mapToDouble(copy -> (double) copy.durationNanos())
                .sorted()
                .toArray();
        double spread =
                Percentiles.ofSorted(durations, 100 - LOW_PERCENT) - Percentiles.ofSorted(durations, LOW_PERCENT);
        List<CopyTiming> ordered = Sorting.by(held, CopyTiming::startNanos);
        int ready = Math.max(0, ordered.size() - MAX_HELD);
        while (ready < ordered.size() && ordered.get(ready).startNanos() < nowNanos - HELD_SPREADS * spread) {
            ready++;
        }
        held = new ArrayList<>(ordered.subList(ready, ordered.size()));
        return ordered.subList(0, ready);
    }
}
