package dev.tailcut.live.proxy.upstream;

import static io.netty.channel.AdaptiveRecvByteBufAllocator.DEFAULT_INITIAL;
import static io.netty.channel.AdaptiveRecvByteBufAllocator.DEFAULT_MINIMUM;

import dev.tailcut.live.net.CloseNotify;
import dev.tailcut.live.net.Tls;
import dev.tailcut.live.proxy.http.RequestEncoder;
import dev.tailcut.live.proxy.http.ResponseDecoder;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import java.io.EOFException;

/** An HTTP/1.1 connection to a backend. */
final class Http1Link extends Link {
    /**
     * Twice Netty's default, since each read has a fixed cost. Reading pauses once 64 KiB wait for the client, so a
     * slow one holds at most that and one read.
     */
    private static final int MAX_READ_BYTES = 128 * 1024;

    private final BackendConnections owner;
    private final ResponseDecoder decoder;
    private boolean reused;
    private long idleSinceNanos;

    Http1Link(DuplexChannel channel, BackendConnections owner, int maxHeadBytes) {
        super(channel);
        this.owner = owner;
        var reads = new AdaptiveRecvByteBufAllocator(DEFAULT_MINIMUM, DEFAULT_INITIAL, MAX_READ_BYTES);
        channel.config()
                .setRecvByteBufAllocator(
                        reads.maxMessagesPerRead(channel.metadata().defaultMaxMessagesPerRead()));
        decoder = new ResponseDecoder(maxHeadBytes);
        channel.pipeline().addLast(decoder, new RequestEncoder(), this);
    }

    long idleNanos() {
        return System.nanoTime() - idleSinceNanos;
    }

    @Override
    public void attach(Listener next, boolean headRequest) {
        super.attach(next, headRequest);
        decoder.expect(headRequest);
    }

    @Override
    public void release(boolean keepAlive, boolean requestWhole) {
        detach();
        reused = true;
        idleSinceNanos = System.nanoTime();
        decoder.expect(false);
        var socket = (DuplexChannel) channel();
        if (keepAlive
                && requestWhole
                && socket.isActive()
                && !socket.isOutputShutdown()
                && !decoder.hasReceivedBytes()) {
            // An idle connection is read, so that a close is noticed.
            socket.config().setAutoRead(true);
            owner.keep(this);
        } else {
            socket.close();
        }
    }

    /** Sends a TCP reset. Closing thousands of cancelled copies a second would use up the ports in TIME_WAIT. */
    @Override
    public void reset() {
        detach();
        Tls.reset(channel());
    }

    @Override
    Loss loss() {
        return reused && !decoder.hasReceivedBytes() ? Loss.STALE : Loss.UNKNOWN;
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        super.channelReadComplete(context);
        if (!isAttached() && decoder.hasReceivedBytes()) {
            context.close();
        }
    }

    /** Under TLS, a body that ends with the connection is whole only if close_notify came (RFC 9112 §9.8). */
    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (CloseNotify.isMissing(event)) {
            exceptionCaught(context, new EOFException("the connection ended without close_notify"));
        } else if (event instanceof ChannelInputShutdownEvent) {
            context.close();
        }
    }
}
