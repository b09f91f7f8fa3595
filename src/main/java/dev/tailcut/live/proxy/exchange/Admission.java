package dev.tailcut.live.proxy.exchange;

import java.time.Duration;

/**
 * Keeps the queue short under overload, when a long one only adds to every wait and to the time to recover.
 *
 * <p>A wait is long if it is over half of the allowed wait. Once long waits have lasted, the queue is limited to the
 * length that would drain within the allowed wait, at the pace that the last request to leave it has seen.
 *
 * <p>One long wait is not enough. After a pause or a cold start, the first request to leave has waited long behind
 * almost nobody, so the queue seems to stand still just when it is draining fastest.
 *
 * <p>Every event loop records its own starts, without a lock. A lost update is put right by the next.
 */
final class Admission {
    /** The limit is never lower: with slow backends, a queue this short can wait long without any overload. */
    private static final int MIN_QUEUE_LIMIT = 32;

    /**
     * How long the waits must have been long, in allowed waits, from the arrival of the first request that had one. By
     * default that is 3 s, in which a cold tier catches up. With more, a real overload would first build a long queue.
     */
    private static final double LASTING = 1.5;

    private static final long NO_LONG_WAIT = Long.MIN_VALUE;

    private volatile long maxWaitNanos;
    private volatile long longWaitsSinceNanos = NO_LONG_WAIT;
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
    void started(int queuedOnArrival, long arrivalNanos, long nowNanos) {
        long waitedNanos = nowNanos - arrivalNanos;
        long since = longWaitsSinceNanos;
        if (waitedNanos <= maxWaitNanos / 2) {
            // Usually there is nothing to write, which spares the loops from contending for these fields.
            if (since != NO_LONG_WAIT || queueLimit != Integer.MAX_VALUE) {
                longWaitsSinceNanos = NO_LONG_WAIT;
                queueLimit = Integer.MAX_VALUE;
            }
            return;
        }
        if (since == NO_LONG_WAIT) {
            since = arrivalNanos;
            longWaitsSinceNanos = since;
        }
        queueLimit = nowNanos - since > LASTING * maxWaitNanos
                ? (int) Math.max(MIN_QUEUE_LIMIT, (queuedOnArrival + 1.0) * maxWaitNanos / waitedNanos)
                : Integer.MAX_VALUE;
    }
}
