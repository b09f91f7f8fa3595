package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.model.background.Background;
import java.lang.management.ManagementFactory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
import java.util.function.LongSupplier;
import org.slf4j.LoggerFactory;

/** Runs a {@link Controller} in real time: one thread for its ticks and one for its refits. */
public final class ControlLoop implements AutoCloseable {
    private final ScheduledExecutorService ticker =
            Executors.newSingleThreadScheduledExecutor(daemon("tailcut-control"));
    private final ExecutorService solver = Executors.newSingleThreadExecutor(lowPriority(daemon("tailcut-solver")));
    private final Controller controller;
    private final LongSupplier clock;
    private volatile long solverNanos;

    /** The clock must be the one that the window's timings are on. */
    public ControlLoop(
            ControlSettings settings,
            Steering steering,
            TimingWindow window,
            Kinds kinds,
            LongSupplier clock,
            DoubleSupplier loopSeconds) {
        this.clock = clock;
        Executor background = refit -> solver.execute(() -> solve(refit));
        var processor = new ProcessorTime(loopSeconds, () -> solverNanos / 1e9);
        controller = new Controller(settings, steering, window, kinds, background, processor, clock.getAsLong());
        ticker.scheduleWithFixedDelay(this::tick, 0, Controller.TICK_NANOS, TimeUnit.NANOSECONDS);
    }

    public Controller controller() {
        return controller;
    }

    /** Gives the controller new settings, on its own thread, and waits until it has them. */
    public void reconfigure(ControlSettings settings) {
        CompletableFuture.runAsync(() -> controller.reconfigure(settings, clock.getAsLong()), ticker)
                .join();
    }

    @Override
    public void close() {
        ticker.shutdownNow();
        solver.shutdownNow();
    }

    private void solve(Runnable refit) {
        Background.run(refit);
        solverNanos = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    }

    private void tick() {
        try {
            controller.tick(clock.getAsLong());
        } catch (RuntimeException e) {
            // Left to escape, it would cancel every later tick without a word.
            if (!ticker.isShutdown()) {
                LoggerFactory.getLogger("control").error("a tick of the control loop failed", e);
            }
        }
    }

    private static ThreadFactory lowPriority(ThreadFactory threads) {
        return task -> threads.newThread(() -> {
            Priority.lowerCurrentThread();
            task.run();
        });
    }

    private static ThreadFactory daemon(String name) {
        return task -> {
            var thread = new Thread(task, name);
            thread.setDaemon(true);
            return thread;
        };
    }
}
