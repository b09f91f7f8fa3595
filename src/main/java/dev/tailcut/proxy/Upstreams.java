package dev.tailcut.proxy;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.net.Transport;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.SocketChannel;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One event loop's connections to a pool's backends. */
final class Upstreams {
    private static final int CONNECT_TIMEOUT_MILLIS = 3_000;
    private static final long RECHECK_MILLIS = 500;
    private static final long MAX_IDLE_NANOS = SECONDS.toNanos(30);
    /** Below any common server's keep-alive time, so that a request which cannot be resent does not race a close. */
    private static final long MAX_IDLE_WITHOUT_RESEND_NANOS = SECONDS.toNanos(1);

    private final Pool pool;
    private final EventLoop loop;
    private final Bootstrap bootstrap;
    /** For each backend, the most recently used first. */
    private final List<Deque<BackendConnection>> idle = new ArrayList<>();

    Upstreams(Pool pool, EventLoop loop, Transport transport) {
        this.pool = pool;
        this.loop = loop;
        for (int i = 0; i < pool.settings().backends().size(); i++) {
            idle.add(new ArrayDeque<>(1));
        }
        bootstrap = new Bootstrap()
                .group(loop)
                .channelFactory(transport.sockets())
                .disableResolver()
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
                .option(ChannelOption.SO_KEEPALIVE, true)
                // A backend that refuses an upload may close on it. The refusal must still be read.
                .option(ChannelOption.AUTO_CLOSE, false)
                .handler(new ChannelInitializer<SocketChannel>() {
                    @Override
                    protected void initChannel(SocketChannel channel) {
                        BackendConnection.install(channel);
                    }
                });
        loop.scheduleWithFixedDelay(this::closeExpired, 5, 5, SECONDS);
    }

    @Nullable
    BackendConnection takeIdle(int backend, boolean canResend) {
        Deque<BackendConnection> connections = idle.get(backend);
        while (!connections.isEmpty() && !connections.getFirst().isOpen()) {
            connections.removeFirst();
        }
        boolean usable = !connections.isEmpty()
                && (canResend || connections.getFirst().idleNanos() < MAX_IDLE_WITHOUT_RESEND_NANOS);
        return usable ? connections.removeFirst() : null;
    }

    void putIdle(int backend, BackendConnection connection) {
        Deque<BackendConnection> connections = idle.get(backend);
        connections.addFirst(connection);
        if (connections.size() > pool.settings().slots()) {
            connections.removeLast().close();
        }
    }

    /** Opens a connection, and tells the pool's health how that went before any later listener hears. */
    ChannelFuture connect(int backend) {
        ChannelFuture connecting = bootstrap.connect(pool.settings().backends().get(backend));
        return connecting.addListener(done -> {
            if (done.isSuccess()) {
                pool.health().connected(backend);
            } else if (!done.isCancelled() && pool.health().connectFailed(backend, done.cause())) {
                recheckLater(backend);
            }
        });
    }

    private void recheckLater(int backend) {
        if (!loop.isShuttingDown() && pool.health().stillDown(backend)) {
            loop.schedule(() -> recheck(backend), RECHECK_MILLIS, MILLISECONDS);
        }
    }

    private void recheck(int backend) {
        ChannelFuture connecting = connect(backend);
        Channel channel = connecting.channel();
        connecting.addListener(done -> {
            if (done.isSuccess()) {
                channel.close();
            }
            recheckLater(backend);
        });
    }

    private void closeExpired() {
        for (Deque<BackendConnection> connections : idle) {
            while (!connections.isEmpty() && connections.getLast().idleNanos() > MAX_IDLE_NANOS) {
                connections.removeLast().close();
            }
        }
    }
}
