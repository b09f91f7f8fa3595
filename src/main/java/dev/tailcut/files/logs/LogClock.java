package dev.tailcut.files.logs;

import dev.tailcut.model.trace.History;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Follows the timestamps of a log's requests, for their rate and for the grain of the clock. */
final class LogClock {
    /** Enough arrivals in a row to show their bursts. */
    private static final int MAX_INSTANTS = 200_000;
    /** A whole hour without a request is a gap between two logs or two tests, and does not count towards the rate. */
    private static final double HOUR = 3_600;

    /** For each hour that has any, the first and the last timestamp. */
    private final TreeMap<Long, double[]> hours = new TreeMap<>();

    private final DoubleStream.Builder firstArrivals = DoubleStream.builder();
    private double[] hour = {Double.NaN, Double.NaN};
    private long requests;
    /** The longest of a minute, a second and nothing, of which every timestamp is a whole number. */
    private int grain = 60;

    void add(double stamp, double arrival) {
        if (Double.isNaN(stamp)) {
            return;
        }
        if (++requests <= MAX_INSTANTS) {
            firstArrivals.add(arrival);
        }
        while (grain > 0 && Math.rint(stamp / grain) * grain != stamp) {
            grain /= 60;
        }
        if (Math.floor(stamp / HOUR) != Math.floor(hour[0] / HOUR)) {
            hour = hours.computeIfAbsent((long) Math.floor(stamp / HOUR), absent -> new double[] {stamp, stamp});
        }
        hour[0] = Math.min(hour[0], stamp);
        hour[1] = Math.max(hour[1], stamp);
    }

    /** Returns the requests a second, or NaN if there are no timestamps, or all are the same. */
    double rate() {
        double span = 0;
        double last = Double.NEGATIVE_INFINITY;
        for (double[] range : hours.values()) {
            span += range[1] - (range[0] - last > HOUR ? range[0] : last);
            last = range[1];
        }
        return span > 0 ? (requests - 1) / span : Double.NaN;
    }

    boolean hasTimestamps() {
        return requests > 0;
    }

    boolean hasGaps() {
        List<double[]> ranges = List.copyOf(hours.values());
        return IntStream.range(1, ranges.size()).anyMatch(i -> ranges.get(i)[0] - ranges.get(i - 1)[1] > HOUR);
    }

    /**
     * Returns the first arrivals, sorted, with the gaps closed. Where the clock is coarse they are spread at random
     * within its grain, or each second's requests would pass for a burst. It may be called once.
     */
    double[] firstArrivals() {
        var random = new SplittableRandom(1);
        double[] arrivals = firstArrivals
                .build()
                .map(arrival -> arrival + grain * random.nextDouble())
                .sorted()
                .toArray();
        double[] closed = new double[arrivals.length];
        for (int i = 1; i < arrivals.length; i++) {
            double gap = arrivals[i] - arrivals[i - 1];
            closed[i] = closed[i - 1] + (gap > HOUR ? 0 : gap);
        }
        return closed;
    }

    /**
     * Where the clock is coarse, spreads the copies at random within its grain. Those of one timestamp keep their
     * order, since a log is written as requests end.
     */
    History refine(History history, boolean stampsStart) {
        if (grain == 0 || !history.hasInstants()) {
            return history;
        }
        List<RecordedCopy> copies = history.copies();
        Map<Long, List<Integer>> byStamp = IntStream.range(0, copies.size())
                .boxed()
                .collect(Collectors.groupingBy(i -> Math.round(
                        stampsStart ? copies.get(i).arrival() : copies.get(i).end())));
        var random = new SplittableRandom(1);
        var spread = new ArrayList<>(copies);
        for (List<Integer> alike : byStamp.values()) {
            double[] shifts = random.doubles(alike.size(), 0, grain).sorted().toArray();
            for (int i = 0; i < shifts.length; i++) {
                spread.set(alike.get(i), copies.get(alike.get(i)).later(shifts[i]));
            }
        }
        return new History(spread, history.backends(), true, false);
    }
}
