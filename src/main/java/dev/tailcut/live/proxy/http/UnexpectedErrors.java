package dev.tailcut.live.proxy.http;

import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.io.IOException;
import java.nio.channels.NotYetConnectedException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs the exceptions that point to a bug in tailcut. Those that a peer causes, by a reset or by malformed bytes, are
 * everyday traffic and are not logged. (On epoll a reset may appear as {@link NotYetConnectedException}.)
 */
public final class UnexpectedErrors {
    private static final Logger LOG = LoggerFactory.getLogger("proxy");
    private static final AtomicLong LAST_SECOND = new AtomicLong(Long.MIN_VALUE);

    private UnexpectedErrors() {}

    /** Logs the exception unless a peer caused it. At most one is written a second, off the event loop. */
    public static void report(Throwable cause) {
        for (Throwable each = cause; each != null; each = each.getCause()) {
            if (each instanceof OutOfMemoryError) {
                // The process decides whether it can go on. Netty would keep the error to itself.
                Thread.currentThread().getUncaughtExceptionHandler().uncaughtException(Thread.currentThread(), each);
            }
        }
        long second = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime());
        if (!isCausedByPeer(cause) && LAST_SECOND.getAndSet(second) != second) {
            GlobalEventExecutor.INSTANCE.execute(() -> LOG.error("closing a connection after a fault", cause));
        }
    }

    private static boolean isCausedByPeer(@Nullable Throwable cause) {
        return cause != null
                && (cause instanceof IOException
                        || cause instanceof NotYetConnectedException
                        || cause instanceof Http2Exception
                        || cause instanceof TooLongFrameException
                        || isCausedByPeer(cause.getCause()));
    }
}
