package dev.tailcut.proxy;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/** An HTTP/1.1 connection to a backend. It serves one attempt at a time, and closes on anything unasked for. */
final class BackendConnection extends ChannelInboundHandlerAdapter {
    private final SocketChannel channel;
    private final ResponseDecoder decoder = new ResponseDecoder();
    private @Nullable Attempt attempt;
    private boolean reused;
    private long idleSinceNanos;

    private BackendConnection(SocketChannel channel) {
        this.channel = channel;
    }

    static void install(SocketChannel channel) {
        var connection = new BackendConnection(channel);
        channel.pipeline().addLast(connection.decoder, new RequestEncoder(), connection);
    }

    static BackendConnection of(Channel channel) {
        return channel.pipeline().get(BackendConnection.class);
    }

    SocketChannel channel() {
        return channel;
    }

    boolean isOpen() {
        return channel.isActive();
    }

    long idleNanos() {
        return System.nanoTime() - idleSinceNanos;
    }

    /** Whether a close now is what a server does when it has given up on an idle connection. */
    boolean looksStale() {
        return reused && !decoder.hasHeard();
    }

    void attach(Attempt user, boolean headRequest) {
        attempt = user;
        decoder.expect(headRequest);
    }

    /** Ends an attempt whose request and response are both whole. Returns whether the connection is clean for reuse. */
    boolean detach() {
        attempt = null;
        reused = true;
        idleSinceNanos = System.nanoTime();
        decoder.expect(false);
        // An idle connection is read, so that a close is noticed.
        channel.config().setAutoRead(true);
        return isOpen() && !channel.isOutputShutdown() && !decoder.hasHeard();
    }

    void close() {
        attempt = null;
        channel.close();
    }

    /** Resets the connection: cancelling thousands of copies a second would otherwise use up the ports in TIME_WAIT. */
    void reset() {
        if (isOpen()) {
            channel.config().setOption(ChannelOption.SO_LINGER, 0);
        }
        close();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (attempt == null
                || !(message instanceof HttpObject part)
                || part.decoderResult().isFailure()) {
            ReferenceCountUtil.release(message);
            broken();
        } else if (part instanceof HttpResponse head) {
            attempt.onHead(head);
        } else {
            attempt.onContent((HttpContent) part);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        if (attempt != null) {
            attempt.onReadPaused();
        } else if (decoder.hasHeard()) {
            close();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (attempt != null) {
            attempt.onWritabilityChanged();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        broken();
    }

    /** Acts before the close does, or the decoder would take a reset for the end of a close-delimited body. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        Faults.report(cause);
        broken();
    }

    private void broken() {
        Attempt user = attempt;
        close();
        if (user != null) {
            user.onBroken(this);
        }
    }
}
