package dev.tailcut.proxy;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.NetUtil;
import io.netty.util.ReferenceCountUtil;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** A client's HTTP/1.1 connection. It serves one exchange at a time, and decides when to read and when to close. */
final class ClientConnection extends ChannelInboundHandlerAdapter {
    /** The event that asks a connection to finish its request and close. */
    static final Object DRAIN = new Object();

    /** Counted from the end of the last response, so it also bounds a head that comes slowly. */
    private static final long IDLE_NANOS = SECONDS.toNanos(75);
    /** Lets a request that is already on the wire be served rather than lost. */
    private static final long DRAIN_GRACE_MILLIS = 250;

    private final SocketChannel channel;
    private final Worker worker;
    private final String address;
    private final RequestDecoder decoder = new RequestDecoder();
    private final ResponseEncoder encoder = new ResponseEncoder();
    private @Nullable Exchange exchange;
    private @Nullable Exchange watched;
    private @Nullable Future<?> idleTimer;
    private long idleSinceNanos = System.nanoTime();
    private boolean requestWhole = true;
    private boolean inputEnded;
    private boolean draining;
    private boolean closing;

    private ClientConnection(SocketChannel channel, Worker worker) {
        this.channel = channel;
        this.worker = worker;
        this.address = NetUtil.toAddressString(channel.remoteAddress().getAddress());
    }

    static void install(SocketChannel channel, Worker worker) {
        var connection = new ClientConnection(channel, worker);
        channel.config().setAllowHalfClosure(true).setKeepAlive(true);
        channel.pipeline().addLast(connection.decoder, connection.encoder, connection);
        connection.checkIdle();
    }

    SocketChannel channel() {
        return channel;
    }

    String address() {
        return address;
    }

    /** An early response leaves the rest of a body on the wire, so no other request can follow it. */
    boolean canServeAnother() {
        return requestWhole && !draining;
    }

    void replyEnded(boolean keepAlive) {
        exchange = null;
        watched = null;
        idleSinceNanos = System.nanoTime();
        if (keepAlive && !draining) {
            updateReading();
        } else {
            close();
        }
    }

    void updateReading() {
        decoder.setPaused(!wantsInput());
        checkInputEnded();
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
        } else if (event == DRAIN) {
            draining = true;
            channel.eventLoop().schedule(this::closeIfIdle, DRAIN_GRACE_MILLIS, MILLISECONDS);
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
        if (idleTimer != null) {
            idleTimer.cancel(false);
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        Faults.report(cause);
        channel.close();
    }

    private void begin(HttpRequest head) {
        requestWhole = false;
        encoder.setAnsweringHead(head.method().equals(HttpMethod.HEAD));
        var reply = new Reply(this, head);
        Refusal refusal = Refusal.of(head);
        if (refusal != null) {
            worker.pool().observer().requestEnded(refusal.result());
            reply.refuse(refusal);
            return;
        }
        exchange = new Exchange(worker, this, head, reply);
        exchange.begin();
    }

    /** Reads on if the body has somewhere to go or, between requests, if the client is taking its responses. */
    private boolean wantsInput() {
        return !closing && (exchange == null ? channel.isWritable() : !requestWhole && exchange.acceptsBody());
    }

    private void checkInputEnded() {
        if (!inputEnded || closing) {
            return;
        }
        if (exchange == null) {
            if (decoder.isStarved()) {
                close();
            }
        } else if (!requestWhole) {
            if (decoder.isStarved()) {
                channel.close();
            }
        } else if (watched != exchange) {
            watched = exchange;
            DepartureWatch.begin(channel, encoder, exchange.reply());
        }
    }

    private void checkIdle() {
        long left = exchange != null ? IDLE_NANOS : idleSinceNanos + IDLE_NANOS - System.nanoTime();
        if (left <= 0) {
            channel.close();
        } else {
            idleTimer = channel.eventLoop().schedule(this::checkIdle, left, NANOSECONDS);
        }
    }

    private void closeIfIdle() {
        if (exchange == null) {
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
