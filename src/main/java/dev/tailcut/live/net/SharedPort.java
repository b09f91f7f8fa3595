package dev.tailcut.live.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/**
 * A listener whose port another process may share, and which can be closed without losing a connection.
 *
 * <p>Closing a listener resets the connections in its queue, and those in mid-handshake, however many others listen.
 * So it first has the kernel steer new connections to another member of its {@link PortGroup}, and takes in what was
 * already its own. The kernel does not tell a socket its number. One of the first two numbers must be another's, so
 * each is tried with a connection that must not come back.
 */
public final class SharedPort {
    /** How long a handshake that began before the steering may take: about a slow round trip. */
    private static final Duration HANDSHAKE = Duration.ofMillis(250);

    /** How often that wait is repeated while connections are still queued, as they are if the loop is held up. */
    private static final int MAX_WAITS = 8;

    /** The newer process comes first, as it is usually the older that stops. */
    private static final List<Integer> MEMBERS_TRIED = List.of(1, 0);

    private SharedPort() {}

    /** Undoes the steering that an earlier process left behind, so that all who listen get connections. */
    static void join(Channel listener) {
        try {
            PortGroup.at(addressOf(listener)).steerTo(PortGroup.ANY_MEMBER);
        } catch (IOException | ChannelException e) {
            warn(listener, e);
        }
    }

    /**
     * Has new connections to each listener's port go to another process, and waits until the listeners have accepted
     * their last. Returns whether there was such a process for all. It must not be called on an event loop.
     */
    public static boolean handOver(List<Channel> listeners) {
        List<CompletableFuture<Boolean>> each = listeners.stream()
                .map(listener -> CompletableFuture.supplyAsync(
                        () -> handOver(listener), task -> new Thread(task, "tailcut-shutdown").start()))
                .toList();
        return !each.stream().map(CompletableFuture::join).toList().contains(false);
    }

    private static boolean handOver(Channel listener) {
        try {
            PortGroup group = PortGroup.at(addressOf(listener));
            for (int member : MEMBERS_TRIED) {
                group.steerTo(member);
                if (!probeComesBack(listener, group)) {
                    return true;
                }
            }
            group.steerTo(PortGroup.ANY_MEMBER);
        } catch (IOException | ChannelException e) {
            warn(listener, e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return false;
    }

    private static boolean probeComesBack(Channel listener, PortGroup group) throws IOException, InterruptedException {
        InetSocketAddress local = addressOf(listener);
        InetAddress host =
                local.getAddress().isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : local.getAddress();
        var accepted = new CountDownLatch(1);
        try (var probe = new Socket(Proxy.NO_PROXY)) {
            probe.bind(new InetSocketAddress(host, 0));
            var from = probe.getLocalSocketAddress();
            listener.pipeline().addFirst(new ChannelInboundHandlerAdapter() {
                @Override
                public void channelRead(ChannelHandlerContext context, Object client) {
                    if (from.equals(((Channel) client).remoteAddress())) {
                        accepted.countDown();
                    }
                    context.fireChannelRead(client);
                }
            });
            // The handler is in place only once the loop has had a turn.
            awaitTurn(listener);
            probe.connect(new InetSocketAddress(host, local.getPort()), (int) HANDSHAKE.toMillis() * MAX_WAITS);
            for (int wait = 0; wait < MAX_WAITS; wait++) {
                if (accepted.await(HANDSHAKE.toMillis(), TimeUnit.MILLISECONDS) || group.queued() == 0) {
                    break;
                }
            }
            awaitTurn(listener);
            return accepted.getCount() == 0;
        }
    }

    /** Waits for a round of the listener's I/O. Unlike a task, a timer runs only after one. */
    private static void awaitTurn(Channel listener) throws InterruptedException {
        listener.eventLoop().schedule(() -> {}, 1, TimeUnit.MILLISECONDS).await(HANDSHAKE.toMillis() * MAX_WAITS);
    }

    private static InetSocketAddress addressOf(Channel listener) {
        return (InetSocketAddress) Objects.requireNonNull(listener.localAddress());
    }

    private static void warn(Channel listener, Exception cause) {
        LoggerFactory.getLogger("net")
                .warn(
                        "cannot steer connections to {}, so a restart may reset a few: {}",
                        Addresses.format(addressOf(listener)),
                        cause.getMessage());
    }
}
