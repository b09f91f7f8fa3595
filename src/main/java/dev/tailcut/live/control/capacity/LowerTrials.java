package dev.tailcut.live.control.capacity;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.time.Backoff;
import dev.tailcut.core.timing.CopyTiming;
import java.time.Duration;

/**
 * Lowers one backend's limit for a few seconds, to find out whether its copies have been queueing. {@link
 * QueueingDetector} compares copies that waited with copies that did not, and a backend that always has more copies
 * than workers gives it none of the second sort.
 *
 * <p>If a queue is what has slowed the backend, then by Little's law its workers number its copies divided by its
 * slowdown, and a limit a little above that costs nothing. If the service itself has slowed, the limit leaves workers
 * idle. So a trial is made only under overload, or of a backend far slower than its peers, and it ends early if the
 * backend's copies do not get quicker.
 */
final class LowerTrials {
    /**
     * A backend gets a trial when its copies take this many times the pool's best typical time. A backend that holds
     * twice as many copies as it has workers exceeds that.
     */
    private static final double SLOW_FACTOR = 1.75;

    /** A trial's limit is this many times the estimated workers, since stragglers make the estimate low. */
    private static final double MARGIN = 1.5;

    /** A trial's limit is at most this share of the backend's usual copies, so that the detector sees a difference. */
    private static final double MOST_SHARE = 2.0 / 3;

    /** A trial ends after this many copies, which is about what the detector needs where there are many workers. */
    private static final int COPIES = 150;

    /** A trial lasts at most this long, plus two of the backend's typical times for its earlier copies to drain. */
    private static final long LONGEST_NANOS = SECONDS.toNanos(3);

    /** A typical time is trusted from this many copies on, since a tier may be overloaded from its first request. */
    private static final int MIN_COPIES = 10;

    /** The pool's typical time rests on up to this many copies, which puts its noise far below the slow factor. */
    private static final int TYPICAL_COPIES = 200;

    /** The pool's best time is forgotten at this pace, so that one lucky stretch does not set it for ever. */
    private static final double BEST_FADES_IN_NANOS = 120e9;

    /**
     * Without a limit nothing queues in tailcut, so overload shows as growth in the running copies over such periods.
     */
    private static final long GROWTH_PERIOD_NANOS = MILLISECONDS.toNanos(500);

    /** Running copies that grow by this factor in two consecutive periods are piling up. */
    private static final double GROWTH = 1.05;

    /** An overload is long once requests have queued for three seconds, which a tier that keeps up never has. */
    private static final int TICKS_OF_A_LONG_OVERLOAD = 60;

    /** Trials that prove nothing come ever further apart, until they take about a tenth of one backend's time. */
    private final Backoff pause = new Backoff(Duration.ofMillis(250), 2, Duration.ofSeconds(30));

    private final RunningMean poolLogDuration = new RunningMean(TYPICAL_COPIES);
    private double bestLogDuration = Double.NaN;
    private long bestNanos;

    private long countedNanos;
    private int counted;
    private int growingPeriods;

    private int onTrial = TrialPool.NONE;
    private int last = TrialPool.NONE;
    private int limit;
    private boolean overloadedAtStart;
    private long startNanos;
    private long endNanos;
    private RunningMean trialLogDuration = new RunningMean(COPIES);

    int limitOf(int backend, int otherwise) {
        return backend == onTrial ? Math.min(limit, otherwise) : otherwise;
    }

    /** Takes the copies that ran to their end within their backends' limits, in order of their starts. */
    void observe(CopyTiming copy, long nowNanos) {
        poolLogDuration.add(copy.logDuration());
        if (poolLogDuration.count() >= MIN_COPIES) {
            double typical = poolLogDuration.get();
            double kept = Math.exp((bestNanos - nowNanos) / BEST_FADES_IN_NANOS);
            bestLogDuration = bestLogDuration < typical ? typical - kept * (typical - bestLogDuration) : typical;
            bestNanos = nowNanos;
        }
    }

    /** Takes each copy that ran to its end as soon as it is recorded, so that a harmful trial ends soon. */
    void observeAsItEnds(CopyTiming copy) {
        if (wasOnTrial(copy)) {
            trialLogDuration.add(copy.logDuration());
        }
    }

    /** Whether a copy started under the newest trial. */
    private boolean wasOnTrial(CopyTiming copy) {
        return copy.backend() == last
                && copy.startNanos() > startNanos
                && copy.startNanos() < endNanos
                && copy.atBackend() <= limit;
    }

    /**
     * Whether a copy started under a trial, and may be compared with its backend's copies after the trial has ended.
     * A copy from a trial under overload may not, since every backend's times may still be growing.
     */
    boolean isLastingControl(CopyTiming copy) {
        return !overloadedAtStart && wasOnTrial(copy);
    }

    /** A limit has just been proved, so the next trial may follow at once. */
    void limitFell() {
        onTrial = TrialPool.NONE;
        pause.reset();
    }

    void advance(TrialPool pool, long nowNanos) {
        if (nowNanos - countedNanos >= GROWTH_PERIOD_NANOS) {
            growingPeriods = pool.occupancy().busySlots() > GROWTH * counted ? growingPeriods + 1 : 0;
            counted = pool.occupancy().busySlots();
            countedNanos = nowNanos;
        }
        if (onTrial != TrialPool.NONE) {
            endIfDone(nowNanos);
        } else if (!pause.isPausing(nowNanos)
                && pool.occupancy().healthyBackends() > 1
                && !Double.isNaN(bestLogDuration)) {
            boolean overloaded = pool.standingQueue() || growingPeriods >= 2;
            // After a long overload even the pool's best time may include a wait, so any backend may get a trial.
            double peers = pool.queuedTicks() >= TICKS_OF_A_LONG_OVERLOAD
                    ? Double.NEGATIVE_INFINITY
                    : overloaded ? bestLogDuration : poolLogDuration.get();
            onTrial = pool.nextAfter(last, backend -> isWorthATrial(backend.withinLimit(), peers));
            if (onTrial != TrialPool.NONE) {
                overloadedAtStart = overloaded;
                begin(pool.backends().get(onTrial).withinLimit(), nowNanos);
            }
        }
    }

    private boolean isWorthATrial(RecentCopies copies, double peersLogDuration) {
        return copies.logDuration() - peersLogDuration > Math.log(SLOW_FACTOR)
                && limitFor(copies) <= MOST_SHARE * copies.copiesAtOnce();
    }

    /** The limit for a trial: the estimate by Little's law, but never below the workers that the backend has proved. */
    private int limitFor(RecentCopies copies) {
        double byLittle = MARGIN * copies.copiesAtOnce() / Math.exp(copies.logDuration() - bestLogDuration);
        return (int) Math.max(
                QueueingDetector.rivalOf((int) copies.provenWorkers()) - 1,
                Math.min(byLittle, MOST_SHARE * copies.copiesAtOnce()));
    }

    private void begin(RecentCopies copies, long nowNanos) {
        limit = limitFor(copies);
        last = onTrial;
        trialLogDuration = new RunningMean(COPIES);
        startNanos = nowNanos;
        endNanos = nowNanos + LONGEST_NANOS + (long) (2 * Math.exp(copies.logDuration()));
    }

    private void endIfDone(long nowNanos) {
        boolean serviceHasSlowed = trialLogDuration.count() >= MIN_COPIES
                && trialLogDuration.get() - bestLogDuration > Math.log(MARGIN * MARGIN);
        if (serviceHasSlowed) {
            bestLogDuration = trialLogDuration.get();
        }
        if (serviceHasSlowed || trialLogDuration.count() >= COPIES || nowNanos >= endNanos) {
            onTrial = TrialPool.NONE;
            endNanos = nowNanos;
            pause.begin(nowNanos);
        }
    }
}
