package dev.tailcut.files.csv;

import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.History;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.Trace;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Gathers rows into requests in bounded memory, whatever their order. Past its limit it keeps the half of the requests
 * that a hash of their ids picks, then a quarter, and so on, so each request is kept whole or not at all.
 */
final class RequestSample {
    static final int MAX_COPIES = Long.SIZE;

    private static final int MAX_REQUESTS = 500_000;
    private static final int MAX_HELD_COPIES = 4_000_000;

    /** One request's copies. */
    final class Entry {
        private final double arrival;
        private double[] seconds = new double[0];
        private long censored;
        private double firstStart = Double.POSITIVE_INFINITY;
        private double lastStart = Double.NEGATIVE_INFINITY;

        private Entry(double arrival) {
            this.arrival = arrival;
        }

        /** Adds a copy. Returns false, adding nothing, if the request already has {@link #MAX_COPIES}. */
        boolean add(double time, boolean lowerBound, double start) {
            int copy = seconds.length;
            if (copy == MAX_COPIES) {
                return false;
            }
            seconds = Arrays.copyOf(seconds, copy + 1);
            seconds[copy] = time;
            censored |= (lowerBound ? 1L : 0) << copy;
            firstStart = Math.min(firstStart, start);
            lastStart = Math.max(lastStart, start);
            heldCopies++;
            return true;
        }

        /**
         * Returns whether the copies started at about the same moment. A hedge's second copy is sent only if the first
         * is slow, so such pairs are not a fair sample of the fastest of two.
         */
        private boolean startedTogether() {
            return lastStart - firstStart <= 0.25 * Arrays.stream(seconds).max().orElse(0);
        }
    }

    private final Map<Long, Entry> kept = new LinkedHashMap<>();
    private double @Nullable [] firstArrivals;
    private int halvings;
    private long heldCopies;
    private double earliest = Double.POSITIVE_INFINITY;
    private double latest = Double.NEGATIVE_INFINITY;
    private double span;
    private int parts;

    /**
     * Returns the entry of the request with this id, adding it if it is new, or null if the request is not in the
     * sample. {@code arrival} is NaN if it is not known.
     */
    @Nullable
    Entry enter(long id, double arrival) {
        if (arrival < earliest) {
            earliest = arrival;
        }
        if (arrival > latest) {
            latest = arrival;
        }
        if (kept.size() >= MAX_REQUESTS || heldCopies >= MAX_HELD_COPIES) {
            rememberArrivals();
            halvings++;
            kept.keySet().removeIf(other -> !isSampled(other));
            heldCopies = kept.values().stream()
                    .mapToLong(entry -> entry.seconds.length)
                    .sum();
        }
        return isSampled(id) ? kept.computeIfAbsent(id, absent -> new Entry(arrival)) : null;
    }

    /** Ends one of several files that were joined into the trace. The next file's clock may start again. */
    void endPart() {
        rememberArrivals();
        span += Math.max(0, latest - earliest);
        parts++;
        earliest = Double.POSITIVE_INFINITY;
        latest = Double.NEGATIVE_INFINITY;
    }

    Trace toTrace(String name, Reading reading, History history, List<String> notes) {
        endPart();
        var durations = new Durations.Builder();
        var together = new BitSet();
        int index = 0;
        for (Entry entry : kept.values()) {
            for (int copy = 0; copy < entry.seconds.length; copy++) {
                durations.addCopy(entry.seconds[copy], ((entry.censored >>> copy) & 1) == 1);
            }
            if (entry.seconds.length > 0) {
                durations.endRequest();
                together.set(index++, entry.startedTogether());
            }
        }
        long requests = (long) kept.size() << halvings;
        if (halvings > 0) {
            notes.add(String.format(
                    Locale.ROOT, "a random sample of %,d of about %,d requests was used", kept.size(), requests));
        }
        double rate = span > 0 ? (requests - parts) / span : Double.NaN;
        return new Trace(name, durations.build(), together, rememberArrivals(), rate, reading, history, notes);
    }

    /**
     * Saves the arrival times at its first call, and returns them. Bursts show only in an unbroken sequence, so it is
     * called before any request is dropped.
     */
    private double[] rememberArrivals() {
        if (firstArrivals == null) {
            firstArrivals = kept.values().stream()
                    .mapToDouble(entry -> entry.arrival)
                    .filter(Double::isFinite)
                    .sorted()
                    .toArray();
        }
        return firstArrivals;
    }

    private boolean isSampled(long id) {
        return halvings == 0 || Long.numberOfLeadingZeros(new SplittableRandom(id).nextLong()) >= halvings;
    }
}
