package dev.tailcut.proxy.exchange;

import java.time.Duration;

/**
 * Keeps the queue short under overload, when a long one only adds to every wait and to the time to recover.
 *
 * <p>The last request to leave the queue shows how fast it moves. Once that request has waited over half of the allowed
 * wait, the queue is limited to the length that would drain within that wait. A short burst has arrived whole before
 * then, so none of it is refused.
 */
final class Admission {
    /** The limit is never lower: with slow backends, a queue this short can wait long without any overload. */
    private static final int MIN_QUEUE_LIMIT = 32;

    private volatile long maxWaitNanos;
    private volatile int queueLimit = Integer.MAX_VALUE;

    void setMaxWait(Duration wait) {
        maxWaitNanos = wait.toNanos();
    }

    /** A new request is refused if so many are already waiting. */
    int queueLimit() {
        return queueLimit;
    }

    /**
     * Records that a request's first copy has started.
     *
     * @param queuedOnArrival how many requests were waiting when it joined the queue
     */
    void started(int queuedOnArrival, long waitedNanos) {
        int next = waitedNanos > maxWaitNanos / 2
                ? (int) Math.max(MIN_QUEUE_LIMIT, (queuedOnArrival + 1.0) * maxWaitNanos / waitedNanos)
                : Integer.MAX_VALUE;
        if (next != queueLimit) {
            queueLimit = next;
        }
    }
}
