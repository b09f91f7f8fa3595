package dev.tailcut.live.proxy.listener;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.net.Backlog;
import dev.tailcut.live.net.BufferMemory;
import dev.tailcut.live.net.CloseNotify;
import dev.tailcut.live.net.ServerTls;
import dev.tailcut.live.net.ShortReads;
import dev.tailcut.live.net.Tls;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.ListenerSettings;
import dev.tailcut.live.proxy.api.PoolObserver;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.exchange.ActiveConfig;
import dev.tailcut.live.proxy.exchange.LoopContext;
import dev.tailcut.live.proxy.exchange.Pool;
import dev.tailcut.live.proxy.http.Peer;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The listeners and their event loops. */
public final class ProxyServer implements AutoCloseable {
    /** How long a drain waits for losing copies once the clients have gone. Most end within it, and are timed whole. */
    private static final Duration LOSER_GRACE = Duration.ofSeconds(1);

    /** So many connections beyond max-connections get a 503; more are just closed, to bound the descriptors in use. */
    private static final int MAX_OVER_LIMIT_CONNECTIONS = 256;

    /** The largest TLS ClientHello that is buffered. Real ones take a few KiB at most. */
    private static final int MAX_HELLO_BYTES = 64 * 1024;

    /** How often a drain or a close looks whether it is done. It adds nothing noticeable to a shutdown. */
    private static final Duration POLL_INTERVAL = Duration.ofMillis(5);

    private final Transport.Loops loops;
    private final Map<EventLoop, LoopContext> loopContexts = new HashMap<>();
    private final ChannelGroup clients = new DefaultChannelGroup(GlobalEventExecutor.INSTANCE);
    private final ChannelGroup listeners = new DefaultChannelGroup(GlobalEventExecutor.INSTANCE);
    private final List<ClientShedder> shedders = new ArrayList<>();
    private final AtomicInteger admitted = new AtomicInteger();
    private final AtomicLong replayBytes = new AtomicLong();
    private volatile @Nullable ActiveConfig config;
    private volatile @Nullable Drain drain;

    /** Starts the event loops. Clients wait in the backlog until {@link #serve} is first called. */
    public ProxyServer(Transport preferred) {
        loops = preferred.start("tailcut-io", Runtime.getRuntime().availableProcessors());
        for (EventExecutor executor : loops.group()) {
            var loop = (EventLoop) executor;
            loopContexts.put(loop, new LoopContext(loop, transport(), () -> config, replayBytes));
            shedders.add(new ClientShedder(contextOf(loop), clients));
        }
        shedders.forEach(BufferMemory::addListener);
    }

    public Transport transport() {
        return loops.transport();
    }

    public Pool newPool(PoolSettings settings, Plan plan, PoolObserver observer) {
        return new Pool(settings, plan, observer, contextOf(loops.group().next()));
    }

    /** Puts a configuration in force for the requests and the connections that come from now on. */
    public void serve(ActiveConfig next) {
        config = next;
        listeners.forEach(listener -> listener.config().setAutoRead(true));
        loopContexts.values().forEach(loopContext -> loopContext.loop().execute(loopContext::sweep));
    }

    /** Opens a listener. Returns its address, with the port that it got. */
    public InetSocketAddress listen(InetSocketAddress address, boolean tls) throws IOException {
        return listen(address, tls, false);
    }

    /** The same. If it is {@code shared}, other processes may listen there too. */
    public InetSocketAddress listen(InetSocketAddress address, boolean tls, boolean shared) throws IOException {
        var server = new ServerBootstrap()
                .group(loops.group())
                .option(ChannelOption.AUTO_READ, config != null)
                .childOption(ChannelOption.SO_KEEPALIVE, true)
                .childHandler(new ChannelInitializer<SocketChannel>() {
                    @Override
                    protected void initChannel(SocketChannel channel) {
                        accept(channel, tls);
                    }
                });
        Channel listener =
                shared ? transport().listenShared(server, address) : transport().listen(server, address);
        listeners.add(listener);
        return new InetSocketAddress(address.getAddress(), ((InetSocketAddress) listener.localAddress()).getPort());
    }

    public List<Channel> listeners() {
        return List.copyOf(listeners);
    }

    public List<ScheduledExecutorService> loops() {
        return List.copyOf(loopContexts.keySet());
    }

    /** The processor time that each event loop has used. */
    public double[] loopSeconds() {
        return loopContexts.values().stream()
                .mapToDouble(LoopContext::busySeconds)
                .toArray();
    }

    public int connections() {
        return clients.size();
    }

    /** The bytes of request bodies that are held in memory. */
    public long replayBytesHeld() {
        return replayBytes.get();
    }

    public boolean isDraining() {
        return drain != null;
    }

    /** Stops accepting, and waits up to the limit for the requests in flight. Returns the connections still open. */
    public int drain(Duration limit) {
        return drain(limit, Drain.STOPPING);
    }

    /** The same, when another process has taken over the ports. */
    public int drainForSuccessor(Duration limit) {
        return drain(limit, Drain.forSuccessor(limit));
    }

    private int drain(Duration limit, Drain how) {
        long start = System.nanoTime();
        drain = how;
        listeners.close().awaitUninterruptibly();
        // A connection that was just accepted is among the clients only once its own loop has had a turn.
        loopContexts.keySet().forEach(loop -> loop.submit(() -> {}).awaitUninterruptibly(Drain.ROUND_TRIP_MILLIS));
        clients.forEach(client -> client.pipeline().fireUserEventTriggered(how));
        if (waitUntil(clients::isEmpty, limit.minusNanos(System.nanoTime() - start))) {
            waitUntil(
                    () -> config().pools().values().stream()
                            .allMatch(pool -> pool.occupancy().busySlots() == 0),
                    Collections.min(List.of(LOSER_GRACE, limit.minusNanos(System.nanoTime() - start))));
        }
        return clients.size();
    }

    /** Cuts off whatever is still in flight. */
    @Override
    public void close() {
        if (loops.group().isShuttingDown()) {
            return;
        }
        listeners.close().awaitUninterruptibly();
        clients.forEach(client -> client.eventLoop().execute(() -> Tls.reset(client)));
        clients.newCloseFuture().awaitUninterruptibly();
        // The loops post to one another until the last exchange has retired, so none may stop before that.
        waitUntil(this::abortAll, LOSER_GRACE);
        shedders.forEach(BufferMemory::removeListener);
        loops.stop();
    }

    private ActiveConfig config() {
        return Objects.requireNonNull(config);
    }

    private LoopContext contextOf(EventLoop loop) {
        return Objects.requireNonNull(loopContexts.get(loop));
    }

    private void accept(SocketChannel channel, boolean tls) {
        ListenerSettings settings = config().settings();
        boolean overLimit = admitted.incrementAndGet() > settings.maxConnections();
        if (overLimit) {
            admitted.decrementAndGet();
            config().count(Limit.MAX_CONNECTIONS);
        } else {
            channel.closeFuture().addListener(closed -> admitted.decrementAndGet());
        }
        if (overLimit && clients.size() >= settings.maxConnections() + MAX_OVER_LIMIT_CONNECTIONS) {
            channel.close();
            return;
        }
        clients.add(channel);
        Backlog backlog = Backlog.ofSocket();
        channel.pipeline().addLast(backlog);
        ShortReads.applyTo(channel, backlog);
        var detector = new ProtocolDetector(
                channel, contextOf(channel.eventLoop()), new Peer(channel.remoteAddress(), tls, overLimit));
        if (settings.trusts(channel.remoteAddress())) {
            channel.pipeline().addLast(detector.proxyHeaderDecoder());
        }
        if (tls) {
            ServerTls certificates = Objects.requireNonNull(settings.tls());
            channel.pipeline()
                    .addLast(certificates.newHandler(MAX_HELLO_BYTES, settings.headTimeout()), CloseNotify.HANDLER);
        }
        channel.pipeline().addLast(detector);
        Drain begun = drain;
        if (begun != null) {
            channel.pipeline().fireUserEventTriggered(begun);
        }
    }

    private boolean abortAll() {
        boolean retired = true;
        for (LoopContext loopContext : loopContexts.values()) {
            retired &= loopContext.loop().isShuttingDown()
                    || loopContext
                            .loop()
                            .submit(loopContext::abortAll)
                            .syncUninterruptibly()
                            .getNow();
        }
        return retired;
    }

    private static boolean waitUntil(BooleanSupplier condition, Duration limit) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > limit.toNanos()) {
                return false;
            }
            LockSupport.parkNanos(POLL_INTERVAL.toNanos());
        }
        return true;
    }
}
