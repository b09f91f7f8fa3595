package dev.tailcut.live.server;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Whether the threads that the proxy cannot do without still turn. Each shows it by running a timer every second. */
final class Liveness implements AutoCloseable {
    /** Far longer than any collection, or any wait for a core on a busy host. */
    private static final long STUCK_AFTER_NANOS = SECONDS.toNanos(10);

    /** With a check each second, a thread is given up after about a minute. A probe has had its turn by then. */
    private static final int MAX_FAILED_CHECKS = 50;

    private record Watched(String name, AtomicLong turnedNanos, Future<?> timer) {}

    private final LongSupplier clock;
    private final List<Watched> threads = new CopyOnWriteArrayList<>();
    private volatile boolean closed;
    private int failedChecks;

    Liveness(LongSupplier clock) {
        this.clock = clock;
    }

    void watch(String name, ScheduledExecutorService thread) {
        var turnedNanos = new AtomicLong(clock.getAsLong());
        Future<?> timer = thread.scheduleWithFixedDelay(() -> turnedNanos.set(clock.getAsLong()), 1, 1, SECONDS);
        threads.add(new Watched(name, turnedNanos, timer));
    }

    /** Says which thread has stopped turning, or returns null if none has. */
    @Nullable
    String trouble() {
        String ended = ended();
        if (ended != null) {
            return ended;
        }
        long now = clock.getAsLong();
        return threads.stream()
                .filter(thread -> now - thread.turnedNanos().get() > STUCK_AFTER_NANOS)
                .map(thread -> thread.name() + " is stuck")
                .findFirst()
                .orElse(null);
    }

    /**
     * Returns the trouble if only a restart can mend it, and otherwise null. One thread should call it every second.
     * Calls are counted instead of time, so that a process which was suspended is not given up as it wakes.
     */
    @Nullable
    String lastingTrouble() {
        String trouble = trouble();
        failedChecks = trouble == null ? 0 : failedChecks + 1;
        return (ended() != null || failedChecks >= MAX_FAILED_CHECKS) && !closed ? trouble : null;
    }

    /** From now on the threads are meant to end. */
    @Override
    public void close() {
        closed = true;
    }

    /** An executor cancels its timers as it ends, for whatever reason. */
    private @Nullable String ended() {
        return threads.stream()
                .filter(thread -> thread.timer().isDone())
                .map(thread -> thread.name() + " has ended")
                .findFirst()
                .orElse(null);
    }
}
