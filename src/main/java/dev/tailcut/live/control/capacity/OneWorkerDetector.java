package dev.tailcut.live.control.capacity;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.RecentValues;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Predicate;

/**
 * Tests whether a pool's backends have one worker each, by the order in which their copies end. It needs a dozen copies
 * that had company, where a {@link QueueingDetector} needs a crowded pool, so it serves tiers with little traffic.
 *
 * <p>With one worker, a copy never ends before one that reached its backend earlier, however long that one is, and it
 * then takes as long as a copy that came alone. A pause or a slow spell can keep the order too, but leaves other times
 * between the ends. One queue behind all backends keeps it as well, but then no copy is passed on another backend
 * either.
 */
final class OneWorkerDetector {
    /** The newest copies of each sort that are kept. A tier that ever lets copies overtake shows it within so many. */
    private static final int KEPT = 128;

    /** The fewest copies that came alone that have a lowest and a highest decile. */
    private static final int MIN_ALONE = 20;

    /** With more workers this many would have overtaken. That none does then has a chance of under one in 3,000. */
    private static final double MIN_EXPECTED_OVERTAKINGS = 7;

    /** No one copy counts for more than this, so that it takes at least a dozen. */
    private static final double MOST_CHANCE = 0.6;

    /**
     * This part of those may seem to overtake all the same, as a copy is recorded only when its whole request has
     * ended.
     */
    private static final double MAX_PART_OVERTAKING = 0.07;

    /** After their wait, a tenth should fall in each outer decile of the times of copies that came alone. */
    private static final double MAX_SHARE_IN_A_DECILE = 0.3;

    /**
     * Across backends, this share of the waiting copies must have been passed, and of the others must have passed one.
     * Behind one database about a tenth are, while they do their backends' own part of the work.
     */
    private static final double MIN_SHARE_OUT_OF_ORDER = 0.22;

    /** A copy that found others at its backend. Its times are over its weight. */
    private record Waiter(double waitNanos, double serviceNanos, boolean overtook, boolean passed) {}

    private final RecentValues alone = new RecentValues(KEPT);
    /** The share of those that passed an earlier copy on another backend, where there was one. */
    private final RunningMean passing = new RunningMean(KEPT);

    private final Deque<Waiter> waiters = new ArrayDeque<>();
    private boolean hasNewWaiters;

    /** Takes a copy that ran to its end, with the departures of its backend and of the whole pool. */
    void add(CopyTiming copy, Departures own, Departures ofPool) {
        if (copy.atBackend() == 1) {
            alone.add(copy.normalNanos());
            if (copy.inPool() > 1 && ofPool.covers(copy)) {
                passing.add(ofPool.endedDuring(copy) < copy.inPool() - 1 ? 1 : 0);
            }
        } else if (own.covers(copy) && ofPool.covers(copy)) {
            long service = own.serviceNanos(copy, 1);
            waiters.addLast(new Waiter(
                    (copy.durationNanos() - service) / copy.weight(),
                    service / copy.weight(),
                    own.leastWorkers(copy) > 1,
                    ofPool.endedDuring(copy) >= copy.inPool()));
            if (waiters.size() > KEPT) {
                waiters.removeFirst();
            }
            hasNewWaiters = true;
        }
    }

    /** Whether copies with company have come since the last call, and the test now passes. */
    boolean hasJustPassed() {
        if (!hasNewWaiters || alone.size() < MIN_ALONE) {
            return false;
        }
        hasNewWaiters = false;
        double[] sorted = alone.sorted();
        double quick = Percentiles.ofSorted(sorted, 10);
        double slow = Percentiles.ofSorted(sorted, 90);
        double expected = waiters.stream()
                .mapToDouble(one -> Math.min(MOST_CHANCE, Percentiles.shareBelow(sorted, one.waitNanos())))
                .sum();
        return expected >= MIN_EXPECTED_OVERTAKINGS
                && share(Waiter::overtook) * waiters.size() < MAX_PART_OVERTAKING * expected
                && share(one -> one.serviceNanos() < quick) <= MAX_SHARE_IN_A_DECILE
                && share(one -> one.serviceNanos() > slow) <= MAX_SHARE_IN_A_DECILE
                && share(Waiter::passed) >= MIN_SHARE_OUT_OF_ORDER
                && passing.count() >= MIN_ALONE
                && passing.get() >= MIN_SHARE_OUT_OF_ORDER;
    }

    private double share(Predicate<Waiter> having) {
        return (double) waiters.stream().filter(having).count() / waiters.size();
    }
}
