package dev.tailcut.live.net;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.util.concurrent.GlobalEventExecutor;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A warning of a shortage, which any thread may give as often as it likes. It is written off the event loops. */
public final class OccasionalWarning {
    private static final Logger LOG = LoggerFactory.getLogger("net");

    /** A lasting shortage shows in the log, but cannot fill it. */
    private static final long EVERY_NANOS = SECONDS.toNanos(30);

    private final String format;
    private final AtomicLong loggedNanos = new AtomicLong(System.nanoTime() - EVERY_NANOS);

    /** The format has one {@code {}}, for the detail. */
    public OccasionalWarning(String format) {
        this.format = format;
    }

    public void give(Object detail) {
        long now = System.nanoTime();
        long last = loggedNanos.get();
        if (now - last >= EVERY_NANOS && loggedNanos.compareAndSet(last, now)) {
            GlobalEventExecutor.INSTANCE.execute(() -> LOG.warn(format, detail));
        }
    }
}
