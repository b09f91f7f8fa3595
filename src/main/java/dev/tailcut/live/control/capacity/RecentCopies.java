package dev.tailcut.live.control.capacity;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.RecentValues;

/** What one backend's newest copies were like. */
final class RecentCopies {
    /** Enough to average out their spread, and few enough to follow a change within a second or two. */
    private static final int KEPT = 64;

    /** The fewest whose lowest decile and mean are worth acting on. */
    private static final int ENOUGH = 20;

    /** The highest few counts of overtaken copies are ignored, since a late connection can put two out of order. */
    private static final double OVERTAKING_PERCENT = 95;

    private final RecentValues durations = new RecentValues(KEPT);
    private final RecentValues leastWorkers = new RecentValues(KEPT);
    private final RunningMean logDuration = new RunningMean(KEPT);
    private final RunningMean copiesAtOnce = new RunningMean(KEPT);

    void add(CopyTiming copy, Departures departures) {
        durations.add(copy.normalNanos());
        leastWorkers.add(departures.leastWorkers(copy));
        logDuration.add(copy.logDuration());
        copiesAtOnce.add(copy.atBackend());
    }

    /** The duration below which a copy counts as quick, or 0 while there are too few. */
    double quickNanos() {
        return durations.size() < ENOUGH ? 0 : Percentiles.ofSorted(durations.sorted(), QueueingDetector.QUICK_PERCENT);
    }

    /** The mean log duration, or NaN while there are too few. */
    double logDuration() {
        return durations.size() < ENOUGH ? Double.NaN : logDuration.get();
    }

    double copiesAtOnce() {
        return copiesAtOnce.get();
    }

    /** The workers that the backend has shown by letting copies overtake each other. */
    double provenWorkers() {
        return leastWorkers.size() < ENOUGH ? 1 : Percentiles.ofSorted(leastWorkers.sorted(), OVERTAKING_PERCENT);
    }

    /**
     * Whether most copies show more workers than the given number. A few may seem to, as a copy is recorded only when
     * the other copies of its request have ended too.
     */
    boolean mostProveMoreThan(int workers) {
        return leastWorkers.size() >= ENOUGH && Percentiles.ofSorted(leastWorkers.sorted(), 50) > workers;
    }
}
