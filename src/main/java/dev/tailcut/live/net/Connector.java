package dev.tailcut.live.net;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.DuplexChannel;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Makes one connection to a backend. Where it has several addresses, each is tried once the one before has failed or
 * is slow, and the first to accept is used (RFC 8305).
 */
public final class Connector {
    /** The head start of each address over the next, as RFC 8305 §5 advises. */
    private static final long HEAD_START_MILLIS = 250;

    /** A Unix socket with a full backlog refuses, where TCP would keep trying. It is dialled again this often. */
    private static final long BACKLOG_RETRY_MILLIS = 10;

    private static final OccasionalWarning NO_SOCKET = new OccasionalWarning(
            "cannot open a socket for a request or a check: {}; check the limit on open files (ulimit -n, LimitNOFILE)"
                    + " and the range of local ports");

    /** This host has no descriptor or no port to spare, which says nothing of the backend. */
    public static final class LocalFailure extends IOException {
        private static final long serialVersionUID = 1;

        LocalFailure(Throwable cause) {
            super(cause.getMessage(), cause);
        }
    }

    private final EventLoop loop;
    private final Transport transport;
    private final BackendAddress backend;
    private final Deque<SocketAddress> untried;
    private final Map<SocketAddress, Channel> pending = new HashMap<>(2);
    private final Promise<DuplexChannel> result;
    private @Nullable Throwable failure;

    private Connector(EventLoop loop, Transport transport, BackendAddress backend) {
        this.loop = loop;
        this.transport = transport;
        this.backend = backend;
        untried = new ArrayDeque<>(backend.candidates());
        result = loop.newPromise();
    }

    /**
     * Connects, with no time limit but the caller's cancelling. It must be called on the loop. The channel has no
     * handlers yet, and a listener can add them before anything is read.
     */
    public static Future<DuplexChannel> connect(EventLoop loop, Transport transport, BackendAddress backend) {
        var connector = new Connector(loop, transport, backend);
        connector.result.addListener(done -> connector.abandonPending());
        connector.tryNext();
        return connector.result;
    }

    private void tryNext() {
        if (result.isDone() || untried.isEmpty()) {
            return;
        }
        dial(untried.removeFirst());
        if (!untried.isEmpty()) {
            loop.schedule(this::tryNext, HEAD_START_MILLIS, MILLISECONDS);
        }
    }

    private void dial(SocketAddress address) {
        DuplexChannel channel;
        try {
            channel = transport.socketFor(address);
        } catch (ChannelException noSocket) {
            failed(new LocalFailure(Objects.requireNonNullElse(noSocket.getCause(), noSocket)));
            return;
        }
        // A backend that refuses an upload may close on it. The refusal must still be read.
        channel.config().setConnectTimeoutMillis(0).setAutoClose(false);
        if (address instanceof InetSocketAddress) {
            channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
        }
        pending.put(address, channel);
        ChannelPromise connected = channel.newPromise();
        loop.register(channel).addListener(registered -> {
            if (registered.isSuccess()) {
                connected.addListener(done -> dialled(address, channel, done.cause()));
                // Deferred, so that the caller has added its listeners, and none runs deep within its own call.
                loop.execute(() -> channel.connect(transport.nativeForm(address), connected));
            } else {
                pending.remove(address);
                failed(new LocalFailure(registered.cause()));
            }
        });
    }

    private void dialled(SocketAddress address, DuplexChannel channel, @Nullable Throwable cause) {
        if (pending.remove(address) == null) {
            return;
        }
        backend.record(address, cause == null);
        if (cause == null && result.trySuccess(channel)) {
            return;
        }
        channel.close();
        if (cause == null) {
            return;
        }
        // The native transports give the system's error only as text.
        String reason = String.valueOf(cause.getMessage());
        if (address instanceof InetSocketAddress ip) {
            // For IPv6 the same error more often means that this host has no such network.
            boolean noPort = ip.getAddress() instanceof Inet4Address && reason.contains("assign requested address");
            failed(noPort ? new LocalFailure(cause) : cause);
        } else if (reason.contains("temporarily unavailable")) {
            untried.add(address);
            loop.schedule(this::tryNext, BACKLOG_RETRY_MILLIS, MILLISECONDS);
        } else {
            failed(new IOException(cause instanceof FileNotFoundException ? "no such socket" : reason, cause));
        }
    }

    /** Goes on to the next address. When none is left, the first failure is the one reported. */
    private void failed(Throwable cause) {
        if (cause instanceof LocalFailure) {
            NO_SOCKET.give(Addresses.reasonOf(cause));
        }
        failure = failure == null ? cause : failure;
        if (untried.isEmpty() && pending.isEmpty()) {
            result.tryFailure(failure);
        }
        tryNext();
    }

    private void abandonPending() {
        Map<SocketAddress, Channel> abandoned = Map.copyOf(pending);
        pending.clear();
        abandoned.forEach((address, channel) -> {
            backend.record(address, false);
            channel.close();
        });
    }
}
