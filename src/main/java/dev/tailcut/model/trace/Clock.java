package dev.tailcut.model.trace;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Follows the timestamps of a file's requests, for their rate and for the grain of the clock. */
final class Clock {
    /** Enough arrivals in a row to show their bursts. */
    private static final int MAX_INSTANTS = 200_000;
    /** A whole hour without a request is a gap between two logs or two tests, and does not count towards the rate. */
    private static final double HOUR = 3_600;
    /** Eleven years. More hours than that come from numbers that are no timestamps. */
    private static final int MAX_HOURS = 100_000;
    /** The clock has stopped if one timestamp outnumbers all the others by this share of the rows. */
    private static final double STOPPED_LEAD = 0.8;

    /** For each hour that has any, the first and the last timestamp. */
    private final TreeMap<Long, double[]> hours = new TreeMap<>();

    private final DoubleStream.Builder firstArrivals = DoubleStream.builder();
    private double[] hour = {Double.NaN, Double.NaN};
    private int arrivals;
    private long stamps;
    private boolean stampsStart = true;
    // The commonest timestamp and its lead over the rest, by the majority vote of Boyer and Moore.
    private double commonest;
    private long lead;
    /** The longest of a minute, a second and nothing, of which every timestamp is a whole number. */
    private int grain = 60;

    /** {@code arrival} is NaN for a row whose request has come before. */
    void add(double stamp, double arrival) {
        if (Double.isNaN(stamp)) {
            return;
        }
        if (!Double.isNaN(arrival) && arrivals < MAX_INSTANTS) {
            arrivals++;
            firstArrivals.add(arrival);
        }
        stamps++;
        stampsStart &= !(arrival < stamp);
        commonest = lead == 0 ? stamp : commonest;
        lead += stamp == commonest ? 1 : -1;
        while (grain > 0 && Math.rint(stamp / grain) * grain != stamp) {
            grain /= 60;
        }
        if (Math.floor(stamp / HOUR) != Math.floor(hour[0] / HOUR) && hours.size() < MAX_HOURS) {
            hour = hours.computeIfAbsent((long) Math.floor(stamp / HOUR), absent -> new double[] {stamp, stamp});
        }
        hour[0] = Math.min(hour[0], stamp);
        hour[1] = Math.max(hour[1], stamp);
    }

    long stamps() {
        return stamps;
    }

    /** Whether nearly all rows have one timestamp, as when a collector stamps them, and not their server. */
    boolean isStopped() {
        return lead > STOPPED_LEAD * stamps;
    }

    /** Returns the rate of this many requests, or NaN if there are no timestamps, or the clock has stopped. */
    double rate(long requests) {
        double span =
                stretches().stream().mapToDouble(range -> range[1] - range[0]).sum();
        return span > 0 && !isStopped() ? (requests - stretches().size()) / span : Double.NaN;
    }

    /** The first and the last timestamp of each stretch of time between gaps. */
    Collection<double[]> stretches() {
        var joined = new ArrayDeque<double[]>();
        for (double[] range : hours.values()) {
            boolean goesOn = !joined.isEmpty() && range[0] - joined.getLast()[1] <= HOUR;
            joined.add(new double[] {goesOn ? joined.removeLast()[0] : range[0], range[1]});
        }
        return joined;
    }

    /**
     * Returns the first arrivals, sorted, with the gaps closed. Where a log's clock is coarse they are spread at random
     * within its grain, or each second's requests would pass for a burst. It may be called once.
     */
    double[] firstArrivals(boolean ofLog) {
        var random = new SplittableRandom(1);
        double[] sorted = firstArrivals
                .build()
                .limit(isStopped() ? 0 : MAX_INSTANTS)
                .map(arrival -> arrival + (ofLog ? grain * random.nextDouble() : 0))
                .sorted()
                .toArray();
        double[] closed = new double[sorted.length];
        for (int i = 1; i < sorted.length; i++) {
            double gap = sorted[i] - sorted[i - 1];
            closed[i] = closed[i - 1] + (gap > HOUR ? 0 : gap);
        }
        return closed;
    }

    /**
     * Where the clock is coarse, spreads the copies at random within its grain. Those of one timestamp keep their
     * order, since a log is written as requests end.
     */
    History refine(History history) {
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
