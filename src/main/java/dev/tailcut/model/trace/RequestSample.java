package dev.tailcut.model.trace;

import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * Gathers rows into requests in bounded memory, whatever their order. Past its limit it keeps the half of the requests
 * that a hash of their ids picks, then a quarter, and so on, so each request is kept whole or not at all.
 */
final class RequestSample {
    private static final int MAX_HELD_COPIES = 4_000_000;

    /** One request's copies. */
    private static final class Entry {
        private double[] seconds = new double[0];
        /** A bit for each copy, which is what limits their number. */
        private long censored;

        private double firstStart = Double.POSITIVE_INFINITY;
        private double lastStart = Double.NEGATIVE_INFINITY;
    }

    private final Map<Long, Entry> kept = new LinkedHashMap<>();
    private int halvings;
    private long heldCopies;

    /** Whether this is a request's first row. Once requests are sampled, that is no longer known. */
    boolean isNew(long id) {
        return halvings == 0 && !kept.containsKey(id);
    }

    /** Adds copies to a request. Returns false if it would then have more than {@link TraceBuilder#MAX_COPIES}. */
    boolean add(long id, TraceBuilder.Copies copies, int mostRequests) {
        if (kept.size() >= mostRequests || heldCopies >= MAX_HELD_COPIES) {
            halvings++;
            kept.keySet().removeIf(other -> !HistorySample.survives(other, halvings));
            heldCopies = kept.values().stream()
                    .mapToLong(entry -> entry.seconds.length)
                    .sum();
        }
        if (!HistorySample.survives(id, halvings)) {
            return true;
        }
        Entry entry = kept.computeIfAbsent(id, absent -> new Entry());
        double start = Double.isNaN(copies.sent()) ? 0 : copies.sent();
        for (double time : copies.seconds()) {
            int copy = entry.seconds.length;
            if (copy == TraceBuilder.MAX_COPIES) {
                return false;
            }
            entry.seconds = Arrays.copyOf(entry.seconds, copy + 1);
            entry.seconds[copy] = time;
            entry.censored |= (copies.lowerBounds() ? 1L : 0) << copy;
            entry.firstStart = Math.min(entry.firstStart, start);
            entry.lastStart = Math.max(entry.lastStart, start);
            heldCopies++;
        }
        return true;
    }

    /** The number of requests in the files, which is an estimate once they are sampled. */
    long count() {
        return (long) kept.size() << halvings;
    }

    Optional<String> note() {
        return halvings == 0
                ? Optional.empty()
                : Optional.of(String.format(
                        Locale.ROOT, "a random sample of %,d of about %,d requests was used", kept.size(), count()));
    }

    Durations durations() {
        var durations = new Durations.Builder();
        for (Entry entry : kept.values()) {
            for (int copy = 0; copy < entry.seconds.length; copy++) {
                durations.addCopy(entry.seconds[copy], ((entry.censored >>> copy) & 1) == 1);
            }
            durations.endRequest();
        }
        return durations.build();
    }

    /**
     * Which of the requests in {@link #durations} had their copies start at about the same moment. A hedge's second
     * copy is sent only if the first is slow, so such pairs are not a fair sample of the fastest of two.
     */
    BitSet startedTogether() {
        var together = new BitSet();
        int index = 0;
        for (Entry entry : kept.values()) {
            if (entry.seconds.length > 0) {
                together.set(
                        index++,
                        entry.lastStart - entry.firstStart
                                <= 0.25 * Arrays.stream(entry.seconds).max().orElse(0));
            }
        }
        return together;
    }
}
