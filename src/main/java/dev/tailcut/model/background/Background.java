package dev.tailcut.model.background;

import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs a long computation so that it regularly gives up its core for a moment, and ends if its thread is interrupted.
 *
 * <p>Without the pauses, Linux can leave a woken event loop waiting behind the busy thread until the next scheduler
 * tick, some milliseconds away. A lower thread priority makes that rarer but no shorter, and one low enough to end it
 * would starve the thread, which then holds up the garbage collector and with it every request.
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
     * Pauses briefly if the time slice is used up. Long loops should call this often. It does nothing outside
     * {@link #run}.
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
            // The next slice is at least as long as the pause was, so on a crowded host the work keeps half of its
            // speed.
            sliceEndNanos = after + Math.max(TIME_SLICE_NANOS, after - before);
        }
    }
}
