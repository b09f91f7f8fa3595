package dev.tailcut.core.dispatch;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.IntPredicate;

/**
 * Deals copies out among backends by their weights, as in Waldspurger and Weihl, "Stride Scheduling". Each backend's
 * clock advances by the inverse of its weight with each copy, and the one that is furthest behind is next.
 */
final class Shares {
    /** A backend is ahead of its share once it has had this many copies early, which a burst alone seldom causes. */
    private static final double SLACK_COPIES = 8;

    private static final class Entry {
        private final int backend;
        private int weight;
        private double clock;

        Entry(int backend) {
            this.backend = backend;
        }
    }

    private static final Comparator<Entry> BY_CLOCK =
            Comparator.<Entry>comparingDouble(entry -> entry.clock).thenComparingInt(entry -> entry.backend);

    private final List<Entry> entries = new ArrayList<>();
    private final NavigableSet<Entry> byClock = new TreeSet<>(BY_CLOCK);
    private final NavigableSet<Entry> byWeight = new TreeSet<>(
            Comparator.<Entry>comparingInt(entry -> entry.weight).thenComparingInt(entry -> entry.backend));
    private long totalWeight;

    /** What every backend's clock would show if all had had exactly their shares. */
    private double evenClock;

    private boolean uneven;

    /** Sets a backend's weight, which is 0 while it takes no share. */
    void setWeight(int backend, int weight) {
        while (entries.size() <= backend) {
            entries.add(new Entry(entries.size()));
        }
        Entry entry = entries.get(backend);
        if (entry.weight == weight) {
            return;
        }
        byClock.remove(entry);
        byWeight.remove(entry);
        totalWeight += weight - entry.weight;
        entry.weight = weight;
        if (weight > 0) {
            // Half a step puts a light backend's first turn in the middle of the round.
            entry.clock = evenClock + 0.5 / weight;
            byClock.add(entry);
            byWeight.add(entry);
        }
        uneven = !byWeight.isEmpty() && byWeight.first().weight != byWeight.last().weight;
    }

    /** Whether the weights differ. While they do not, nothing is dealt out, and the placement decides. */
    boolean areUneven() {
        return uneven;
    }

    /** The usable backend whose turn is next, or {@link Backends#NONE}. */
    int next(IntPredicate usable) {
        for (Entry entry : byClock) {
            if (usable.test(entry.backend)) {
                return entry.backend;
            }
        }
        return Backends.NONE;
    }

    /** Whether a backend has had more than its share, because heavier ones were full. */
    boolean isAhead(int backend) {
        Entry entry = entries.get(backend);
        return uneven
                && entry.weight < byWeight.last().weight
                && (entry.clock - evenClock) * entry.weight > SLACK_COPIES;
    }

    void charge(int backend) {
        Entry entry = entries.get(backend);
        if (uneven && byClock.remove(entry)) {
            evenClock += 1.0 / (double) totalWeight;
            // What a backend has missed or had early is made up for only so far, or one long spell would cause another.
            double bound = (SLACK_COPIES + 1) / entry.weight;
            entry.clock = Math.max(evenClock - bound, Math.min(evenClock + bound, entry.clock + 1.0 / entry.weight));
            byClock.add(entry);
        }
    }
}
