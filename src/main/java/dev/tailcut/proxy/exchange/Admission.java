package dev.tailcut.proxy.exchange;

import java.time.Duration;

/**
 * Keeps a standing queue short. Under overload a queue only adds its length to every wait, and to the time to recover.
 *
 * <p>The last request to leave the queue shows how fast it moves. Once that one has waited long, the queue is held to
 * the length that would drain within the allowed wait. A burst is all in before then, and is served whole.
 */
final class Admission {
    /** With slow backends, a queue this short can wait long without any overload. */
    private static final int MIN_QUEUE_LIMIT = 32;

    private volatile long allowedNanos;
    private volatile int room = Integer.MAX_VALUE;

    void allow(Duration wait) {
        allowedNanos = wait.toNanos();
    }

    /** How long the queue may be for a newcomer to join it. */
    int room() {
        return room;
    }

    void started(int queuedOnArrival, long waitedNanos) {
        int next = waitedNanos > allowedNanos / 2
                ? (int) Math.max(MIN_QUEUE_LIMIT, (queuedOnArrival + 1.0) * allowedNanos / waitedNanos)
                : Integer.MAX_VALUE;
        if (next != room) {
            room = next;
        }
    }
}
