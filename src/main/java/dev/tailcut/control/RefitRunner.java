package dev.tailcut.control;

import dev.tailcut.control.model.Refit;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Runs one refit at a time on another thread, and brings its outcome back to the thread that ticks. */
final class RefitRunner {
    private static final long MIN_OVERRUN_NANOS = TimeUnit.SECONDS.toNanos(20);

    private final Executor solver;
    private long overrunNanos;
    private @Nullable CompletableFuture<Refit.Findings> running;
    private long startedNanos;
    private boolean wanted;
    private volatile @Nullable Thread working;
    private final AtomicLong workedNanos = new AtomicLong();

    RefitRunner(Executor solver) {
        this.solver = solver;
    }

    /** The processor time that all refits have taken. */
    double workedSeconds() {
        return workedNanos.get() / 1e9;
    }

    boolean isIdle() {
        return running == null;
    }

    void start(Supplier<Refit.Findings> refit, Duration refitEvery, long nowNanos) {
        startedNanos = nowNanos;
        overrunNanos = Math.max(MIN_OVERRUN_NANOS, 4 * refitEvery.toNanos());
        wanted = true;
        running = CompletableFuture.supplyAsync(() -> work(refit), solver);
    }

    /** The refit in progress describes a world that is gone. It ends at its next checkpoint. */
    void disown() {
        wanted = false;
        Thread thread = working;
        if (thread != null) {
            thread.interrupt();
        }
    }

    void poll(long nowNanos, Consumer<Refit.Findings> onFindings, Consumer<String> onFailure) {
        CompletableFuture<Refit.Findings> refit = running;
        if (refit == null) {
            return;
        }
        if (refit.isDone()) {
            running = null;
            try {
                Refit.Findings findings = refit.join();
                if (wanted) {
                    onFindings.accept(findings);
                }
            } catch (CompletionException e) {
                if (!(e.getCause() instanceof CancellationException)) {
                    onFailure.accept("the model failed: " + e.getCause());
                    LoggerFactory.getLogger("control").warn("a refit failed", e.getCause());
                }
            }
        } else if (wanted && nowNanos - startedNanos > overrunNanos) {
            disown();
            onFailure.accept("the model failed: a refit has run for over "
                    + TimeUnit.NANOSECONDS.toSeconds(overrunNanos) + " s");
        }
    }

    private Refit.Findings work(Supplier<Refit.Findings> refit) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        long before = threads.getCurrentThreadCpuTime();
        working = Thread.currentThread();
        try {
            return refit.get();
        } finally {
            working = null;
            workedNanos.addAndGet(threads.getCurrentThreadCpuTime() - before);
        }
    }
}
