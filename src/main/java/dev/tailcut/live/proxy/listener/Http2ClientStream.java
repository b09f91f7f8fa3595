package dev.tailcut.live.proxy.listener;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.exchange.Client;
import dev.tailcut.live.proxy.exchange.Exchange;
import dev.tailcut.live.proxy.exchange.LoopContext;
import dev.tailcut.live.proxy.http.Peer;
import dev.tailcut.live.proxy.http.UnexpectedErrors;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One request of an HTTP/2 client. */
final class Http2ClientStream extends ChannelInboundHandlerAdapter implements Client {
    private final Http2StreamChannel stream;
    private final LoopContext loopContext;
    private final Peer peer;
    private @Nullable Exchange exchange;
    private boolean requestWhole;

    Http2ClientStream(Http2StreamChannel stream, LoopContext loopContext, Peer peer) {
        this.stream = stream;
        this.loopContext = loopContext;
        this.peer = peer;
    }

    @Override
    public Channel channel() {
        return stream;
    }

    @Override
    public Peer peer() {
        return peer;
    }

    @Override
    public void updateReading() {
        stream.config().setAutoRead(exchange == null || requestWhole || exchange.acceptsBody());
    }

    @Override
    public void frame(HttpResponse head, boolean lengthUnknown, boolean last) {
        // Frames say where a body ends, and one stream's failure is no reason to close the connection.
    }

    @Override
    public void replyEnded(Future<?> written, Duration streamTimeout) {
        exchange = null;
        updateReading();
        if (!written.isDone()) {
            // Closing would not do: Netty sends no reset once a stream's last frame is queued.
            Future<?> timer = stream.eventLoop().schedule(this::abandonUnread, streamTimeout.toNanos(), NANOSECONDS);
            written.addListener(done -> timer.cancel(false));
        }
        // The response is whole, and the rest of the request is not wanted (RFC 9113 §8.1).
        written.addListener(done -> stream.eventLoop().execute(() -> {
            if (!requestWhole) {
                reset(Http2Error.NO_ERROR);
            }
        }));
    }

    @Override
    public void cutShort() {
        exchange = null;
        stream.flush();
        reset(Http2Error.INTERNAL_ERROR);
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (message instanceof HttpRequest head) {
            exchange = loopContext.begin(this, head, null);
        } else if (message instanceof HttpContent part) {
            requestWhole = part instanceof LastHttpContent;
            if (exchange != null) {
                exchange.onBody(part);
            } else {
                part.release();
            }
        }
        updateReading();
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        if (exchange != null) {
            exchange.flushBody();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (exchange != null) {
            exchange.onClientWritabilityChanged();
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof Http2ResetFrame) {
            // Deferred until Netty has closed the stream, or it would answer the reset with another.
            stream.eventLoop().execute(stream::close);
        }
        ReferenceCountUtil.release(event);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (exchange != null) {
            exchange.onClientLeft();
            exchange = null;
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        UnexpectedErrors.report(cause);
        reset(cause instanceof Http2Exception broken ? broken.error() : Http2Error.INTERNAL_ERROR);
    }

    private void abandonUnread() {
        loopContext.config().count(Limit.STREAM_TIMEOUT);
        reset(Http2Error.CANCEL);
    }

    private void reset(Http2Error why) {
        if (stream.isActive()) {
            stream.writeAndFlush(new DefaultHttp2ResetFrame(why));
        }
    }
}
