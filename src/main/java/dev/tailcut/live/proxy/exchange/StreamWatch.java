package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.proxy.api.Limit;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Times a copy whose upload or response outlasts one read: when it counts as a stream, and when that has gone quiet.
 */
final class StreamWatch {
    /**
     * A body that is still flowing after this long is a stream, and gives back its slot. Ordinary bodies take far less,
     * and a longer one is paced by the client or by events, not by the backend's work.
     */
    private static final long STREAM_AFTER_NANOS = SECONDS.toNanos(1);

    /** The least time between checks of stream-timeout, so that a held answer that is past it does not spin. */
    private static final long MIN_CHECK_NANOS = SECONDS.toNanos(1);

    private final Attempt attempt;
    private final Exchange exchange;
    private final Pool pool;
    private @Nullable Future<?> timer;

    private StreamWatch(Attempt attempt, Exchange exchange, Pool pool) {
        this.attempt = attempt;
        this.exchange = exchange;
        this.pool = pool;
    }

    /** A slow upload gives its slot back, or a few of them would hold every slot. */
    static StreamWatch ofUpload(Attempt attempt, Exchange exchange, Pool pool) {
        var watch = new StreamWatch(attempt, exchange, pool);
        watch.after(STREAM_AFTER_NANOS, () -> attempt.becomeStream(Outcome.STREAMED));
        return watch;
    }

    static StreamWatch ofResponse(Attempt attempt, Exchange exchange, Pool pool) {
        var watch = new StreamWatch(attempt, exchange, pool);
        watch.after(STREAM_AFTER_NANOS, watch::becomeStream);
        return watch;
    }

    void stop() {
        if (timer != null) {
            timer.cancel(false);
        }
    }

    private void becomeStream() {
        Received received = attempt.received();
        if (received.owesBody()
                && pool.nowNanos() - received.headNanos() < Math.min(exchange.timeoutNanos(), streamTimeoutNanos())) {
            // The backend sent its head first, and is still at work.
            after(STREAM_AFTER_NANOS, this::becomeStream);
        } else if (attempt.isRelaying() || attempt.holdsAnswer()) {
            attempt.becomeStream(Outcome.STREAMED);
            checkProgress();
        } else {
            attempt.abort(Outcome.STREAMED);
        }
    }

    /**
     * Enforces stream-timeout. A backend that freezes in mid-body, or a client that stops reading, would otherwise hold
     * both sockets for ever.
     */
    private void checkProgress() {
        long left = streamTimeoutNanos() - exchange.nanosSinceProgress();
        if (left > 0 || !attempt.isRelaying()) {
            after(Math.max(left, MIN_CHECK_NANOS), this::checkProgress);
        } else {
            pool.observer().limitHit(Limit.STREAM_TIMEOUT);
            attempt.abort(Outcome.STREAMED);
            exchange.reply().cutShort();
        }
    }

    private long streamTimeoutNanos() {
        return exchange.listenerSettings().streamTimeout().toNanos();
    }

    private void after(long nanos, Runnable step) {
        timer = exchange.loop().schedule(step, nanos, NANOSECONDS);
    }
}
