package dev.tailcut.background;

import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs a computation that leaves its core for a moment now and then, and that an interrupt ends.
 *
 * <p>Linux can leave a woken event loop waiting behind a busy thread until the next tick, some milliseconds away. A low
 * priority would not do instead: a starved thread holds up the collector, and with it every request.
 */
public final class Background {
    private static final long TIME_SLICE_NANOS = 250_000;
    private static final long PAUSE_NANOS = 10_000;
    private static final ThreadLocal<@Nullable Background> CURRENT = new ThreadLocal<>();

    private long sliceEndNanos = System.nanoTime();

    private Background() {}

    public static void run(Runnable work) {
        CURRENT.set(new Background());
        try {
            work.run();
        } finally {
            CURRENT.remove();
        }
    }

    /**
     * Long loops call this often. It does nothing outside {@link #run}.
     *
     * @throws CancellationException if the thread has been interrupted
     */
    public static void checkpoint() {
        Background current = CURRENT.get();
        if (current != null) {
            current.pauseIfDue();
        }
    }

    private void pauseIfDue() {
        if (Thread.currentThread().isInterrupted()) {
            throw new CancellationException();
        }
        long before = System.nanoTime();
        if (before - sliceEndNanos >= 0) {
            LockSupport.parkNanos(PAUSE_NANOS);
            long after = System.nanoTime();
            // It works for as long as it waited, so on a crowded host it keeps at least half of its speed.
            sliceEndNanos = after + Math.max(TIME_SLICE_NANOS, after - before);
        }
    }
}
