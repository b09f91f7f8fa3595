package dev.tailcut.live.control;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.live.control.model.ArrivalHistory;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.Refit;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.DoubleAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Keeps a pool's model up to date: it knows when a refit or a search is due, and holds what they have found. */
final class ModelKeeper {
    /** A change in the rate of less than this share can wait for the next regular refit. */
    private static final double URGENT_RATE_CHANGE = 0.15;

    /** While nothing moves, the whole search is repeated this often. It then takes about 1% of a core. */
    private static final long SEARCH_EVERY_NANOS = SECONDS.toNanos(60);

    /** The rate of a saturated proxy swings all the time, and each refit would take more of what it lacks. */
    private static final long BUSY_REFIT_EVERY_NANOS = SECONDS.toNanos(20);

    /** A refit that had too few requests to fit lacked only some slow ones, so it is tried with this share more. */
    private static final double MORE_FOR_A_FIT = 0.05;

    /** One that had too few pairs is tried with this share more, as only a small part of the requests get a copy. */
    private static final double MORE_FOR_PAIRS = 0.5;

    private final TimingWindow window;
    private final RefitRunner runner;
    private final ArrivalHistory arrivals = new ArrivalHistory();
    private final DoubleAdder solverSeconds = new DoubleAdder();
    private RefitRunner.@Nullable Run running;
    private @Nullable FittedModel model;
    private @Nullable Hold failure;

    /** The rate that the last refit took, or that has called for the next. */
    private double heededRate;

    private boolean urgent;
    private long timingsSeen;
    private long lastRefitNanos;
    private long nextRefitNanos;
    private long nextSearchNanos;
    private long refits;
    private long failures;

    ModelKeeper(TimingWindow window, RefitRunner runner) {
        this.window = window;
        this.runner = runner;
    }

    /** The newest model, or null before the first and after a failure. */
    @Nullable
    FittedModel model() {
        return model;
    }

    Optional<Hold> failure() {
        return Optional.ofNullable(failure);
    }

    ArrivalHistory.Traffic traffic() {
        return arrivals.traffic();
    }

    ControlState.Counts counts(long planChanges, long fallbacks) {
        return new ControlState.Counts(planChanges, refits, failures, fallbacks, solverSeconds.sum());
    }

    /**
     * Counts the arrivals, and returns true if their rate has left the model's so far that a search should not wait.
     */
    boolean countArrivals(long nowNanos, long total) {
        arrivals.record(nowNanos, total);
        boolean shifted = model != null && Math.abs(traffic().rate() / heededRate - 1) > URGENT_RATE_CHANGE;
        heededRate = shifted ? traffic().rate() : heededRate;
        return shifted;
    }

    boolean isRefitDue(long nowNanos, boolean proxyBusy) {
        return running == null
                && window.added() >= Refit.MIN_REQUESTS
                && window.added() > timingsSeen
                && traffic().rate() > 0
                && (urgent || nowNanos >= nextRefitNanos)
                && !(proxyBusy && nowNanos < lastRefitNanos + BUSY_REFIT_EVERY_NANOS)
                && runner.canStart(urgent);
    }

    boolean isRefitting() {
        return running != null;
    }

    boolean isSearchDue(long nowNanos) {
        return nowNanos >= nextSearchNanos;
    }

    void start(Refit refit, Duration every, long nowNanos) {
        timingsSeen = window.added();
        heededRate = refit.traffic().rate();
        urgent = false;
        lastRefitNanos = nowNanos;
        nextRefitNanos = nowNanos + every.toNanos();
        nextSearchNanos = refit.searchDue() ? nowNanos + SEARCH_EVERY_NANOS : nextSearchNanos;
        running = runner.start(refit::run, every, solverSeconds::add);
    }

    /** Takes up a refit that has just ended, and returns true if the model is another now, or is gone. */
    boolean poll(long nowNanos) {
        RefitRunner.Run run = running;
        if (run == null || !(run.isDone() || run.hasOverrun())) {
            return false;
        }
        running = null;
        if (run.cancel(true)) {
            return fail("a refit has run for over " + NANOSECONDS.toSeconds(run.limitNanos()) + " s");
        }
        try {
            FittedModel found = run.get().orElse(null);
            if (found == null || found.lacksPairs()) {
                double more = timingsSeen * (found == null ? MORE_FOR_A_FIT : MORE_FOR_PAIRS);
                nextRefitNanos = Math.min(nextRefitNanos, nowNanos + (long) (1e9 * more / heededRate));
            }
            if (found != null) {
                model = found;
                failure = null;
                refits++;
            }
            return found != null;
        } catch (ExecutionException | InterruptedException e) {
            if (e.getCause() instanceof CancellationException) {
                // The solver's thread is being stopped, and a last tick has outlived it.
                return false;
            }
            LoggerFactory.getLogger("control").warn("a refit failed", e.getCause());
            return fail(String.valueOf(e.getCause()));
        }
    }

    /** Searches all the plans as soon as there is a new timing, and any refit in progress has ended. */
    void searchSoon(long nowNanos) {
        urgent = true;
        nextSearchNanos = nowNanos;
    }

    /** Searches all the plans, but only once the rate of arrivals has had time to show a jump. */
    void awaitFreshTimings(long nowNanos) {
        searchSoon(nowNanos);
        urgent = false;
        nextRefitNanos = nowNanos + SECONDS.toNanos(1);
    }

    /** Stops any refit in progress, whose advice would be wrong, and lets the next use the timings that it had. */
    void abandonRefit() {
        if (running != null) {
            running.cancel(true);
        }
        running = null;
        timingsSeen = 0;
    }

    void discardModel() {
        model = null;
    }

    private boolean fail(String cause) {
        failures++;
        model = null;
        failure = new Hold(Hold.Kind.MODEL_FAILED, "the model failed: " + cause);
        return true;
    }
}
