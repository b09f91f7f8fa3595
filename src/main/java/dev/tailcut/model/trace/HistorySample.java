package dev.tailcut.model.trace;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Supplier;

/**
 * Gathers a {@link History} in bounded memory. What a request's neighbours met shows spells and shared causes, so past
 * its limit it drops whole stretches of time: the half that a hash picks, then half of the rest, and so on.
 */
public final class HistorySample {
    /** It keeps at least half as many, which puts 500 beyond p99, and lets a verdict take a few seconds. */
    private static final int MAX_COPIES = 100_000;
    /** As many as a scenario may have. */
    private static final int MAX_BACKENDS = 10_000;
    /** At the first halving, what is held is cut into about this many stretches. */
    private static final int STRETCHES = 400;
    /** A stretch also ends after this many rows, or a clock that stands still would make the whole file one. */
    private static final int MAX_STRETCH_ROWS = MAX_COPIES / 4;

    private record Held(RecordedCopy copy, long row) {}

    private final List<Held> held = new ArrayList<>();
    private final Map<String, Integer> backends = new LinkedHashMap<>();
    private double stretchSeconds = 1;
    private int halvings;
    private long rows;

    /** Returns a backend's index. An empty name is no backend. */
    public int backend(String name) {
        Integer known = backends.get(name);
        if (known != null || name.isEmpty() || backends.size() == MAX_BACKENDS) {
            return known == null ? RecordedCopy.NO_BACKEND : known;
        }
        backends.put(name, backends.size());
        return backends.size() - 1;
    }

    /** Offers a copy, which is made only if it is kept. */
    public void offer(double arrival, Supplier<RecordedCopy> copy) {
        while (held.size() >= MAX_COPIES) {
            if (halvings++ == 0) {
                stretchSeconds = firstStretchSeconds();
            }
            held.removeIf(one -> !isKept(one.copy().arrival(), one.row()));
        }
        if (isKept(arrival, ++rows)) {
            held.add(new Held(copy.get(), rows));
        }
    }

    /** Returns the copies. If most have instants, those that have none are left out; if not, none has any. */
    public History toHistory(boolean identifiesRequests) {
        List<RecordedCopy> all = held.stream().map(Held::copy).toList();
        List<RecordedCopy> timed =
                all.stream().filter(copy -> !Double.isNaN(copy.start())).toList();
        var history = new History(
                2 * timed.size() > all.size() ? timed : all, List.copyOf(backends.keySet()), false, identifiesRequests);
        return 2 * timed.size() > all.size() ? history : history.withoutInstants();
    }

    /** Judged from the middle half of the instants, which a stray one cannot stretch. */
    private double firstStretchSeconds() {
        double[] arrivals = held.stream()
                .mapToDouble(one -> one.copy().arrival())
                .filter(Double::isFinite)
                .sorted()
                .toArray();
        double span =
                arrivals.length == 0 ? 0 : 2 * (arrivals[3 * arrivals.length / 4] - arrivals[arrivals.length / 4]);
        return Math.max(1, Math.rint(span / STRETCHES));
    }

    private boolean isKept(double arrival, long row) {
        long stretch = Double.isNaN(arrival) ? row : ((long) (arrival / stretchSeconds) << 24) + row / MAX_STRETCH_ROWS;
        return survives(stretch, halvings);
    }

    /** Whether a key is among those that a hash leaves after a sample has been halved so many times. */
    static boolean survives(long key, int halvings) {
        return halvings == 0 || Long.numberOfLeadingZeros(new SplittableRandom(key).nextLong()) >= halvings;
    }
}
