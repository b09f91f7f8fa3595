package dev.tailcut.live.proxy.upstream;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.net.Connector;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.backend.Backend;
import io.netty.channel.Channel;
import io.netty.channel.socket.DuplexChannel;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** One event loop's connections to one backend. */
public final class BackendConnections {
    /** Below any common server's keep-alive time, so that a request which cannot be resent does not race a close. */
    private static final long MAX_IDLE_WITHOUT_RESEND_NANOS = SECONDS.toNanos(1);

    /** A connection that has failed is replaced at most this often, so that a pool's errors cause no flood of them. */
    private static final long REPLACE_EVERY_NANOS = SECONDS.toNanos(1);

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
    private long replacedNanos = System.nanoTime() - REPLACE_EVERY_NANOS;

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
     * @param taken if it is given, connections to avoid. The one that is returned is added
     */
    public @Nullable Link takeIdle(boolean anyAge, @Nullable List<Channel> taken) {
        while (!idle.isEmpty() && !idle.getFirst().channel().isActive()) {
            idle.removeFirst();
        }
        boolean usable = !idle.isEmpty() && (anyAge || idle.getFirst().idleNanos() < MAX_IDLE_WITHOUT_RESEND_NANOS);
        return usable && take(idle.getFirst().channel(), taken) ? idle.removeFirst() : null;
    }

    /** Puts the link's connection behind all the others, or replaces it if it has {@code failed}. */
    public void setAside(Link link, boolean failed) {
        boolean replace = failed && System.nanoTime() - replacedNanos >= REPLACE_EVERY_NANOS;
        replacedNanos = replace ? System.nanoTime() : replacedNanos;
        if (link instanceof Http1Link own && idle.remove(own)) {
            idle.addLast(own);
            if (replace) {
                idle.removeLast().channel().close();
            }
        } else if (link instanceof Http2Link stream && sessions.remove(stream.session())) {
            sessions.add(stream.session());
            if (replace) {
                stream.session().retire();
            }
        }
    }

    /**
     * Opens a connection or a stream. An upgrade gets HTTP/1.1, whatever the pool uses. The future can be cancelled.
     *
     * @param taken as for {@link #takeIdle}
     */
    public Future<Link> open(boolean upgrade, @Nullable List<Channel> taken) {
        Promise<Link> link = dialer.loop().newPromise();
        if (dialing.http2() && !upgrade) {
            openStream(link, taken);
            return link;
        }
        Future<DuplexChannel> dialed = dial(false, (channel, ready) -> new Http1Link(channel, this, maxHeadBytes));
        dialed.addListener(done -> {
            if (done.isSuccess()) {
                take(dialed.getNow(), taken);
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
        List<Http1Link> expired =
                idle.stream().filter(link -> link.idleNanos() > limit).toList();
        idle.removeAll(Set.copyOf(expired));
        expired.forEach(link -> link.channel().close());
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

    private void openStream(Promise<Link> link, @Nullable List<Channel> taken) {
        for (int i = 0; i < sessions.size(); i++) {
            if (sessions.get(i).hasRoom() && take(sessions.get(i).channel(), taken)) {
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
                openStream(link, taken);
            }
        });
    }

    /** Adds a connection to those that a request has taken, and returns false if it is one of them already. */
    private static boolean take(Channel connection, @Nullable List<Channel> taken) {
        return taken == null || (!taken.contains(connection) && taken.add(connection));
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
