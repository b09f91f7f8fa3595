package dev.tailcut.live.proxy.upstream;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.net.Connector;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.backend.Backend;
import io.netty.channel.socket.DuplexChannel;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** One event loop's connections to one backend. */
public final class BackendConnections {
    /** Below any common server's keep-alive time, so that a request which cannot be resent does not race a close. */
    private static final long MAX_IDLE_WITHOUT_RESEND_NANOS = SECONDS.toNanos(1);

    private final PoolConnections pool;
    private final Dialer dialer;
    private final Backend backend;
    private final PoolSettings.Dialing dialing;
    private final int maxHeadBytes;

    /** Idle HTTP/1.1 connections, the most recently used first. */
    private final Deque<Http1Link> idle = new ArrayDeque<>(1);

    private final List<Http2Session> sessions = new ArrayList<>(0);
    private @Nullable Future<DuplexChannel> newSession;
    private boolean retired;

    public BackendConnections(PoolConnections pool, Backend backend, Dialer dialer, int maxHeadBytes) {
        this.dialer = dialer;
        this.pool = pool;
        this.backend = backend;
        this.maxHeadBytes = maxHeadBytes;
        dialing = pool.settings().dialing();
    }

    /** Keeps nothing: each connection that it opens is closed after its first use. */
    public static BackendConnections singleUse(PoolConnections pool, Backend backend, Dialer dialer, int maxHeadBytes) {
        var connections = new BackendConnections(pool, backend, dialer, maxHeadBytes);
        connections.retire();
        return connections;
    }

    public Backend backend() {
        return backend;
    }

    /** The largest response head that these connections take. */
    public int maxHeadBytes() {
        return maxHeadBytes;
    }

    /** False once the backend has left, or a reload has changed how it is reached. */
    public boolean isCurrent() {
        return !backend.isRemoved()
                && !pool.isClosed()
                && dialing.equals(pool.settings().dialing());
    }

    /**
     * An idle HTTP/1.1 connection, if there is one that suits the request.
     *
     * @param anyAge whether one that has idled for long will do, although the backend may be closing it
     */
    public @Nullable Link takeIdle(boolean anyAge) {
        while (!idle.isEmpty() && !idle.getFirst().channel().isActive()) {
            idle.removeFirst();
        }
        boolean usable = !idle.isEmpty() && (anyAge || idle.getFirst().idleNanos() < MAX_IDLE_WITHOUT_RESEND_NANOS);
        return usable ? idle.removeFirst() : null;
    }

    /**
     * Opens a connection or a stream. An upgrade gets HTTP/1.1, whatever the pool uses. The future can be cancelled.
     */
    public Future<Link> open(boolean upgrade) {
        Promise<Link> link = dialer.loop().newPromise();
        if (dialing.http2() && !upgrade) {
            openStream(link);
            return link;
        }
        Future<DuplexChannel> dialed = dial(false, (channel, ready) -> new Http1Link(channel, this, maxHeadBytes));
        dialed.addListener(done -> {
            if (done.isSuccess()) {
                link.trySuccess(dialed.getNow().pipeline().get(Http1Link.class));
            } else {
                link.tryFailure(done.cause());
            }
        });
        return link.addListener(done -> dialed.cancel(false));
    }

    void keep(Http1Link link) {
        idle.addFirst(link);
        if (retired || dialing.http2() || idle.size() > pool.settings().slots()) {
            idle.removeLast().channel().close();
        }
    }

    public void closeExpired() {
        long limit = dialing.idleTimeout().toNanos();
        while (!idle.isEmpty() && idle.getLast().idleNanos() > limit) {
            idle.removeLast().channel().close();
        }
        sessions.stream().filter(session -> session.idleNanos() > limit).forEach(Http2Session::retire);
        sessions.removeIf(session -> !session.isOpen());
    }

    /** Closes each connection as soon as it is not in use. */
    public void retire() {
        retired = true;
        idle.forEach(link -> link.channel().close());
        idle.clear();
        sessions.forEach(Http2Session::retire);
    }

    private void openStream(Promise<Link> link) {
        for (int i = 0; i < sessions.size(); i++) {
            if (sessions.get(i).hasRoom()) {
                sessions.get(i).open(link);
                return;
            }
        }
        if (newSession == null || newSession.isDone()) {
            newSession = dialSession();
        }
        newSession.addListener(done -> {
            if (!done.isSuccess()) {
                link.tryFailure(done.cause());
            } else if (!link.isDone()) {
                openStream(link);
            }
        });
    }

    private Future<DuplexChannel> dialSession() {
        Future<DuplexChannel> dialed = dial(
                true,
                (channel, ready) ->
                        new Http2Session(channel, ready, backend.origin().tls(), dialing.maxResets(), maxHeadBytes));
        return dialed.addListener(done -> {
            if (done.isSuccess()) {
                Http2Session session = dialed.getNow().pipeline().get(Http2Session.class);
                sessions.add(session);
                if (retired) {
                    // Deferred, so that the requests waiting for this session open their streams first.
                    dialer.loop().execute(session::retire);
                }
            }
        });
    }

    /** Opens a connection. The pool's health learns the result before any listener that the caller adds. */
    private Future<DuplexChannel> dial(boolean http2, BiConsumer<DuplexChannel, Promise<DuplexChannel>> install) {
        return dialer.dial(backend, dialing, http2, (channel, ready) -> {
                    pool.countUntilClosed(channel);
                    install.accept(channel, ready);
                })
                .addListener(done -> {
                    if (done.isSuccess()) {
                        pool.health().connected(backend);
                    } else if (!done.isCancelled() && !(done.cause() instanceof Connector.LocalFailure)) {
                        pool.health().connectFailed(backend, done.cause());
                    }
                });
    }
}
