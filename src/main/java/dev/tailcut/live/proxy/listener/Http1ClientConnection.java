package dev.tailcut.live.proxy.listener;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.live.net.Tls;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.Refusal;
import dev.tailcut.live.proxy.exchange.Client;
import dev.tailcut.live.proxy.exchange.Exchange;
import dev.tailcut.live.proxy.exchange.LoopContext;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.proxy.http.Peer;
import dev.tailcut.live.proxy.http.RequestDecoder;
import dev.tailcut.live.proxy.http.ResponseEncoder;
import dev.tailcut.live.proxy.http.UnexpectedErrors;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A client's HTTP/1.1 connection. It serves one exchange at a time, and decides when to read and when to close. */
final class Http1ClientConnection extends ChannelInboundHandlerAdapter implements Client {
    private final SocketChannel channel;
    private final LoopContext loopContext;
    private final Peer peer;
    private final RequestDecoder decoder;
    private final ResponseEncoder encoder = new ResponseEncoder();
    private @Nullable Exchange exchange;
    private @Nullable Exchange watched;
    private @Nullable Future<?> idleTimer;
    private @Nullable Future<?> headTimer;
    private long idleSinceNanos = System.nanoTime();
    private boolean requestWhole = true;
    private boolean http10;
    private boolean keepAlive;
    private boolean closeDelimited;
    private boolean inputEnded;
    private @Nullable Drain drain;
    private boolean closing;

    private Http1ClientConnection(SocketChannel channel, LoopContext loopContext, Peer peer) {
        this.channel = channel;
        this.loopContext = loopContext;
        this.peer = peer;
        decoder = new RequestDecoder(loopContext.config().settings().maxHeadBytes());
    }

    static void install(SocketChannel channel, LoopContext loopContext, Peer peer) {
        var connection = new Http1ClientConnection(channel, loopContext, peer);
        // Under TLS a client that is done says so with close_notify, and none half-closes to wait for its answer.
        channel.config().setAllowHalfClosure(!peer.tls());
        channel.pipeline().addLast(connection.decoder, connection.encoder, connection);
        connection.checkIdle();
    }

    @Override
    public Channel channel() {
        return channel;
    }

    @Override
    public Peer peer() {
        return peer;
    }

    @Override
    public void updateReading() {
        decoder.setPaused(!wantsInput());
        checkInputEnded();
    }

    /**
     * Sets the framing and keep-alive. A response that comes before the request's end closes the connection, since the
     * rest of that body is still on the wire.
     */
    @Override
    public void frame(HttpResponse head, boolean lengthUnknown, boolean last) {
        closeDelimited = lengthUnknown && http10;
        keepAlive &= !last && !closeDelimited && requestWhole && drain == null;
        if (lengthUnknown && !http10) {
            head.headers().set(HttpHeaderNames.TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
        }
        if (!keepAlive) {
            head.headers().add(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
        } else if (http10) {
            head.headers().add(HttpHeaderNames.CONNECTION, HttpHeaderValues.KEEP_ALIVE);
        }
    }

    @Override
    public void replyEnded(Future<?> written, Duration streamTimeout) {
        exchange = null;
        watched = null;
        idleSinceNanos = System.nanoTime();
        if (keepAlive) {
            // If a drain began after this response's head, the client has been told that it may send another request.
            closeOnceIdle();
            updateReading();
        } else {
            close();
        }
    }

    @Override
    public void cutShort() {
        exchange = null;
        idleSinceNanos = System.nanoTime();
        if (closeDelimited) {
            // An orderly close would tell the client that a close-delimited body is complete, so reset instead.
            closing = true;
            channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(written -> Tls.reset(channel));
        } else {
            close();
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (message instanceof HttpRequest head && !closing) {
            begin(head);
            ReferenceCountUtil.release(message);
        } else if (message instanceof HttpContent part && exchange != null) {
            requestWhole =
                    part instanceof LastHttpContent && part.decoderResult().isSuccess();
            exchange.onBody(part);
        } else {
            ReferenceCountUtil.release(message);
        }
        decoder.setPaused(!wantsInput());
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        if (exchange != null) {
            exchange.flushBody();
        }
        watchHead();
        checkInputEnded();
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (exchange != null) {
            exchange.onClientWritabilityChanged();
        } else {
            updateReading();
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            inputEnded = true;
            checkInputEnded();
        } else if (event instanceof Drain asked) {
            drain = asked;
            closeOnceIdle();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        closing = true;
        if (exchange != null) {
            exchange.onClientLeft();
            exchange = null;
        }
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        closing = true;
        stopHeadTimer();
        if (idleTimer != null) {
            idleTimer.cancel(false);
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        UnexpectedErrors.report(cause);
        channel.close();
    }

    private void begin(HttpRequest head) {
        stopHeadTimer();
        requestWhole = false;
        http10 = Heads.isHttp10(head);
        keepAlive = HttpUtil.isKeepAlive(head);
        encoder.setAnsweringHead(head.method().equals(HttpMethod.HEAD));
        exchange = loopContext.begin(
                this, head, http10 || head.protocolVersion().equals(HttpVersion.HTTP_1_1) ? null : Refusal.VERSION);
    }

    /** Starts head-timeout if a head is incomplete. Most heads come in one read, and never need the timer. */
    private void watchHead() {
        if (exchange == null && headTimer == null && !closing && decoder.isWithinHead()) {
            headTimer = channel.eventLoop()
                    .schedule(
                            this::refuseSlowHead,
                            loopContext.config().settings().headTimeout().toNanos(),
                            NANOSECONDS);
        }
    }

    private void refuseSlowHead() {
        if (!closing) {
            encoder.setAnsweringHead(false);
            loopContext.begin(
                    this, new DefaultHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.GET, "/"), Refusal.SLOW_HEAD);
        }
    }

    private void stopHeadTimer() {
        if (headTimer != null) {
            headTimer.cancel(false);
            headTimer = null;
        }
    }

    /**
     * Whether to read on: within a request, if its body can be taken; between requests, if the client reads its
     * responses.
     */
    private boolean wantsInput() {
        return !closing && (exchange == null ? channel.isWritable() : !requestWhole && exchange.acceptsBody());
    }

    private void checkInputEnded() {
        if (!inputEnded || closing) {
            return;
        }
        if (exchange == null) {
            if (decoder.needsInput()) {
                close();
            }
        } else if (!requestWhole) {
            if (decoder.needsInput()) {
                channel.close();
            }
        } else if (watched != exchange) {
            watched = exchange;
            DisconnectDetector.begin(channel, encoder, exchange.reply());
        }
    }

    private void checkIdle() {
        long limit = loopContext.config().settings().idleTimeout().toNanos();
        long left = exchange != null ? limit : idleSinceNanos + limit - System.nanoTime();
        if (left <= 0) {
            loopContext.config().count(Limit.IDLE_TIMEOUT);
            channel.close();
        } else {
            idleTimer = channel.eventLoop().schedule(this::checkIdle, left, NANOSECONDS);
        }
    }

    private void closeOnceIdle() {
        if (drain != null && exchange == null) {
            channel.eventLoop().schedule(this::closeIfIdle, drain.idleMillis(), MILLISECONDS);
        }
    }

    private void closeIfIdle() {
        if (exchange == null && !decoder.isWithinHead()) {
            close();
        }
    }

    private void close() {
        if (!closing) {
            closing = true;
            decoder.setPaused(true);
            LingeringClose.begin(channel);
        }
    }
}
