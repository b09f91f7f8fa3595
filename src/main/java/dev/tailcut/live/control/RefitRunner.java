package dev.tailcut.live.control;

import dev.tailcut.live.control.model.RefitOutcome;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Runs one refit at a time on another thread, and brings its outcome back to the thread that ticks. */
final class RefitRunner {
    /** A refit is given up after this long, which is many times what a search takes even on a crowded host. */
    private static final long MIN_OVERRUN_NANOS = TimeUnit.SECONDS.toNanos(20);

    /** A refit also gets this many of its periods, since an operator who sets a long period can wait for longer. */
    private static final int OVERRUN_PERIODS = 4;

    private final Executor solver;
    private long overrunNanos;
    private @Nullable CompletableFuture<RefitOutcome.Findings> running;
    private long startedNanos;
    private boolean wanted;
    private volatile @Nullable Thread working;

    RefitRunner(Executor solver) {
        this.solver = solver;
    }

    boolean isIdle() {
        return running == null;
    }

    void start(Supplier<RefitOutcome.Findings> refit, Duration refitEvery, long nowNanos) {
        startedNanos = nowNanos;
        overrunNanos = Math.max(MIN_OVERRUN_NANOS, OVERRUN_PERIODS * refitEvery.toNanos());
        wanted = true;
        running = CompletableFuture.supplyAsync(() -> work(refit), solver);
    }

    /** Drops the refit in progress. It stops at its next checkpoint, and its outcome is never reported. */
    void disown() {
        wanted = false;
        Thread thread = working;
        if (thread != null) {
            thread.interrupt();
        }
    }

    /** The outcome of the refit in progress, once, when it has ended or overrun. */
    Optional<RefitOutcome> poll(long nowNanos) {
        CompletableFuture<RefitOutcome.Findings> refit = running;
        if (refit != null && refit.isDone()) {
            running = null;
            return wanted ? outcomeOf(refit) : Optional.empty();
        }
        if (refit != null && wanted && nowNanos - startedNanos > overrunNanos) {
            disown();
            return failure("a refit has run for over " + TimeUnit.NANOSECONDS.toSeconds(overrunNanos) + " s");
        }
        return Optional.empty();
    }

    private static Optional<RefitOutcome> outcomeOf(CompletableFuture<RefitOutcome.Findings> ended) {
        try {
            return Optional.of(ended.join());
        } catch (CompletionException e) {
            // The interrupt that disowned one refit can reach the next, which has then not failed.
            if (e.getCause() instanceof CancellationException) {
                return Optional.empty();
            }
            LoggerFactory.getLogger("control").warn("a refit failed", e.getCause());
            return failure(String.valueOf(e.getCause()));
        }
    }

    private static Optional<RefitOutcome> failure(String cause) {
        return Optional.of(new RefitOutcome.Failure("the model failed: " + cause));
    }

    private RefitOutcome.Findings work(Supplier<RefitOutcome.Findings> refit) {
        working = Thread.currentThread();
        try {
            return refit.get();
        } finally {
            working = null;
        }
    }
}
