package dev.tailcut.live.proxy.listener;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.live.net.Tls;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.exchange.LoopContext;
import dev.tailcut.live.proxy.http.Peer;
import dev.tailcut.live.proxy.http.UnexpectedErrors;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Waits for a client's first bytes, and hands the connection to HTTP/2 if they are its preface, or else to HTTP/1.1. A
 * client that chose h2 by ALPN opens with the preface too, so this serves with TLS and without.
 */
final class ProtocolDetector extends ByteToMessageDecoder {
    /** The start of HTTP/2's connection preface, which is enough to tell it from any HTTP/1.1 request. */
    private static final byte[] PREFACE = "PRI * HTTP/2.0".getBytes(US_ASCII);

    /** How long a connection beyond max-connections is kept: enough for a handshake, a request and its 503. */
    private static final Duration OVER_LIMIT_LIFETIME = Duration.ofSeconds(1);

    private final SocketChannel channel;
    private final LoopContext loopContext;
    private Peer peer;
    private Future<?> timer;
    private boolean begun;
    private @Nullable Drain drain;

    ProtocolDetector(SocketChannel channel, LoopContext loopContext, Peer peer) {
        this.channel = channel;
        this.loopContext = loopContext;
        this.peer = peer;
        timer = closeAfter(loopContext.config().settings().idleTimeout(), Limit.IDLE_TIMEOUT);
        if (peer.overLimit()) {
            channel.eventLoop().schedule(() -> Tls.reset(channel), OVER_LIMIT_LIFETIME.toNanos(), NANOSECONDS);
        }
    }

    /** Makes a handler that takes the peer from a PROXY header. It must go first in the pipeline. */
    ChannelHandler proxyHeaderDecoder() {
        return new ProxyHeaderDecoder(
                client -> peer = new Peer(client, peer.tls(), peer.overLimit()), this::closeAfterHeadTimeout);
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
        int matched = 0;
        while (matched < Math.min(in.readableBytes(), PREFACE.length)
                && in.getByte(in.readerIndex() + matched) == PREFACE[matched]) {
            matched++;
        }
        if (matched == PREFACE.length) {
            Http2ClientConnection.install(channel, loopContext, peer);
        } else if (matched < in.readableBytes()) {
            Http1ClientConnection.install(channel, loopContext, peer);
        } else {
            if (!begun) {
                begun = true;
                timer.cancel(false);
                timer = closeAfterHeadTimeout();
            }
            return;
        }
        if (drain != null) {
            context.fireUserEventTriggered(drain);
        }
        context.pipeline().remove(this);
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof Drain asked) {
            drain = asked;
            timer.cancel(false);
            timer = channel.eventLoop().schedule(() -> channel.close(), asked.idleMillis(), MILLISECONDS);
        } else if (event instanceof ChannelInputShutdownEvent) {
            channel.close();
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        UnexpectedErrors.report(cause);
        context.close();
    }

    @Override
    protected void handlerRemoved0(ChannelHandlerContext context) {
        timer.cancel(false);
    }

    private Future<?> closeAfterHeadTimeout() {
        return closeAfter(loopContext.config().settings().headTimeout(), Limit.HEAD_TIMEOUT);
    }

    private Future<?> closeAfter(Duration time, Limit limit) {
        Runnable close = () -> {
            loopContext.config().count(limit);
            channel.close();
        };
        return channel.eventLoop().schedule(close, time.toNanos(), NANOSECONDS);
    }
}
