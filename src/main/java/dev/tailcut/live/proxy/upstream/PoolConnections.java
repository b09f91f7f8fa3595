package dev.tailcut.live.proxy.upstream;

import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Health;
import io.netty.channel.Channel;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** What all connections to one pool's backends share, whichever event loop owns them. Any thread may use it. */
public final class PoolConnections {
    private final Health health;
    private final Supplier<PoolSettings> settings;
    private final LongSupplier clockNanos;
    private final AtomicInteger open = new AtomicInteger();
    private volatile boolean closed;

    public PoolConnections(Health health, Supplier<PoolSettings> settings, LongSupplier clockNanos) {
        this.health = health;
        this.settings = settings;
        this.clockNanos = clockNanos;
    }

    /** How many are open. */
    public int count() {
        return open.get();
    }

    /** Makes each event loop retire its connections to the pool at its next sweep. */
    public void close() {
        closed = true;
    }

    /** Starts the health checks that are due, on the dialer's event loop, which must be the caller's. */
    public void startDueChecks(Dialer dialer, int maxHeadBytes) {
        for (Backend backend : health.dueForCheck(nowNanos())) {
            HealthCheck.start(this, backend, dialer, maxHeadBytes);
        }
    }

    Health health() {
        return health;
    }

    /** The pool's settings as of now. */
    PoolSettings settings() {
        return settings.get();
    }

    long nowNanos() {
        return clockNanos.getAsLong();
    }

    boolean isClosed() {
        return closed;
    }

    void countUntilClosed(Channel channel) {
        open.incrementAndGet();
        channel.closeFuture().addListener(done -> open.decrementAndGet());
    }
}
