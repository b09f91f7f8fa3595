package dev.tailcut.proxy;

import dev.tailcut.net.Transport;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** The listener and its event loops. */
public final class ProxyServer implements AutoCloseable {
    /** How long a drain waits for losers once the clients have gone, so that their timings are whole. */
    private static final Duration LOSER_GRACE = Duration.ofSeconds(1);

    private final Pool pool;
    private final EventLoopGroup loops;
    private final Map<EventLoop, Worker> workers = new HashMap<>();
    private final ChannelGroup clients = new DefaultChannelGroup(GlobalEventExecutor.INSTANCE);
    private final Channel listener;
    private final InetSocketAddress address;
    private volatile boolean draining;

    /** Listens at once. */
    public ProxyServer(InetSocketAddress listen, Pool pool, Transport transport) throws IOException {
        this.pool = pool;
        loops = transport.newLoops("tailcut-io", Runtime.getRuntime().availableProcessors());
        loops.forEach(loop -> workers.put((EventLoop) loop, new Worker(pool, (EventLoop) loop, transport)));
        var server = new ServerBootstrap().group(loops).childHandler(new ChannelInitializer<SocketChannel>() {
            @Override
            protected void initChannel(SocketChannel channel) {
                accept(channel);
            }
        });
        try {
            listener = transport.listen(server, listen);
        } catch (IOException e) {
            Transport.stop(loops);
            throw e;
        }
        address = new InetSocketAddress(listen.getAddress(), ((InetSocketAddress) listener.localAddress()).getPort());
    }

    public InetSocketAddress address() {
        return address;
    }

    public boolean isDraining() {
        return draining;
    }

    /** Stops accepting, and waits up to the limit for the requests in flight. Returns the connections still open. */
    public int drain(Duration limit) {
        draining = true;
        listener.close().awaitUninterruptibly();
        clients.forEach(client -> client.pipeline().fireUserEventTriggered(ClientConnection.DRAIN));
        if (waitUntil(clients::isEmpty, limit)) {
            waitUntil(() -> pool.occupancy().busySlots() == 0, LOSER_GRACE);
        }
        return clients.size();
    }

    /** Cuts off whatever is still in flight. */
    @Override
    public void close() {
        if (loops.isShuttingDown()) {
            return;
        }
        listener.close().awaitUninterruptibly();
        clients.close().awaitUninterruptibly();
        // The loops post to one another until the last exchange has retired, so none may stop before that.
        waitUntil(this::abortAll, LOSER_GRACE);
        Transport.stop(loops);
    }

    private void accept(SocketChannel channel) {
        clients.add(channel);
        ClientConnection.install(channel, Objects.requireNonNull(workers.get(channel.eventLoop())));
        if (draining) {
            channel.pipeline().fireUserEventTriggered(ClientConnection.DRAIN);
        }
    }

    private boolean abortAll() {
        boolean retired = true;
        for (Worker worker : workers.values()) {
            retired &=
                    worker.loop().submit(worker::abortAll).syncUninterruptibly().getNow();
        }
        return retired;
    }

    private static boolean waitUntil(BooleanSupplier condition, Duration limit) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > limit.toNanos()) {
                return false;
            }
            LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
        }
        return true;
    }
}
