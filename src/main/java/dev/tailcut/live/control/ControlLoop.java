package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.host.Priority;
import dev.tailcut.model.background.Background;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;

/**
 * Runs the {@link Controller}s of all pools in real time: one thread for their ticks, and one for their refits. A pool
 * that starts a refit goes to the back of the line, so the pools have the solver in turn.
 */
public final class ControlLoop implements AutoCloseable {
    /**
     * The ticks of all pools take at most this share of a core. One pool's take a hundredth, so this slows them only
     * where dozens are busy, and would otherwise take a fifth of a core from the requests.
     */
    private static final double MOST_SHARE = 0.04;

    /** The cost of a round of ticks is averaged over this many, so that a dear one does not delay the next. */
    private static final int AVERAGED_ROUNDS = 20;

    /** The longest time between rounds. Each waking costs more than a resting pool's tick, so those wait this long. */
    private static final long LONGEST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    private final ScheduledExecutorService ticker =
            Executors.newSingleThreadScheduledExecutor(daemon("tailcut-control"));
    private final ExecutorService solver = Executors.newSingleThreadExecutor(lowPriority(daemon("tailcut-solver")));
    private final RefitRunner runner = new RefitRunner(
            refit -> solver.execute(() -> Background.run(refit)),
            System::nanoTime,
            () -> THREADS.getCurrentThreadCpuTime() / 1e9);
    private final Logger log;
    private final Supplier<double[]> loopSeconds;

    /** Each controller with its pool's clock, in the order of their ticks. Only the ticking thread uses it. */
    private final Map<Controller, LongSupplier> line = new LinkedHashMap<>();

    private long usedNanos;
    private double roundNanos;

    /** Takes a reader of the processor time that each of the proxy's event loops has used so far. */
    public ControlLoop(Supplier<double[]> loopSeconds, Logger log) {
        this.loopSeconds = loopSeconds;
        this.log = log;
        ticker.execute(this::tick);
    }

    /** The thread of the ticks, for whoever watches that it turns. */
    public ScheduledExecutorService thread() {
        return ticker;
    }

    /** Begins to control a pool. The clock must be the one that the window's timings are on. */
    public Controller add(
            ControlSettings settings, Steering steering, TimingWindow window, Kinds kinds, LongSupplier clock) {
        var controller = new Controller(settings, steering, window, kinds, runner, loopSeconds, log, clock.getAsLong());
        ticker.execute(() -> line.put(controller, clock));
        return controller;
    }

    /** Gives a controller new settings, and waits until it has them. */
    public void reconfigure(Controller controller, ControlSettings settings) {
        CompletableFuture.runAsync(
                        () -> controller.reconfigure(
                                settings,
                                Objects.requireNonNull(line.get(controller)).getAsLong()),
                        ticker)
                .join();
    }

    public void remove(Controller controller) {
        if (!ticker.isShutdown()) {
            ticker.execute(() -> {
                line.remove(controller);
                controller.stop();
            });
        }
    }

    @Override
    public void close() {
        ticker.shutdownNow();
        solver.shutdownNow();
    }

    private void tick() {
        boolean resting = true;
        for (Controller controller : List.copyOf(line.keySet())) {
            LongSupplier clock = Objects.requireNonNull(line.get(controller));
            try {
                if (controller.tick(clock.getAsLong())) {
                    line.remove(controller);
                    line.put(controller, clock);
                }
                resting &= controller.isAtRest();
            } catch (OutOfMemoryError e) {
                // The process decides whether it can go on. The executor would keep the error to itself.
                Thread.currentThread().getUncaughtExceptionHandler().uncaughtException(Thread.currentThread(), e);
            } catch (RuntimeException | Error e) {
                // Left to escape, it would cancel every later tick of every pool without a word.
                if (!ticker.isShutdown()) {
                    log.error(
                            "pool {}: a tick of the control loop failed",
                            controller.settings().pool(),
                            e);
                }
            }
        }
        long beforeNanos = usedNanos;
        usedNanos = THREADS.getCurrentThreadCpuTime();
        roundNanos += (usedNanos - beforeNanos - roundNanos) / AVERAGED_ROUNDS;
        long pauseNanos =
                resting ? LONGEST_PAUSE_NANOS : Math.max(Controller.TICK_NANOS, (long) (roundNanos / MOST_SHARE));
        // Once the loop is closed this is refused, which ends the ticks.
        ticker.schedule(this::tick, Math.min(LONGEST_PAUSE_NANOS, pauseNanos), TimeUnit.NANOSECONDS);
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
