package dev.tailcut.live.proxy.upstream;

import dev.tailcut.live.proxy.http.Http2StreamCodec;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2GoAwayFrame;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.ReferenceCountUtil;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One stream to a backend. Ending it early resets the stream and keeps the connection. */
final class Http2Link extends Link {
    private final Http2Session session;
    private final boolean reused;
    private @Nullable Http2Error resetWith;
    private boolean unprocessed;
    private boolean received;

    Http2Link(Http2StreamChannel stream, Http2Session session, boolean tls, boolean reused) {
        super(stream);
        this.session = session;
        this.reused = reused;
        stream.pipeline().addLast(Http2StreamCodec.toBackend(tls), this);
    }

    @Override
    public void release(boolean keepAlive, boolean requestWhole) {
        detach();
        channel().config().setAutoRead(true);
        // Netty closes a stream that has ended both ways, but only after this frame, so the reset waits until then.
        channel().eventLoop().execute(this::reset);
    }

    @Override
    public void reset() {
        detach();
        if (channel().isOpen()) {
            // A stream whose head was never sent has no id, and is closed without a reset.
            if (((Http2StreamChannel) channel()).stream().id() > 0) {
                session.countReset();
            }
            channel().close();
        }
    }

    @Override
    public long unresponsiveNanos() {
        return session.unresponsiveNanos();
    }

    Http2Session session() {
        return session;
    }

    @Override
    Loss loss() {
        if (received) {
            return Loss.UNKNOWN;
        }
        return unprocessed ? Loss.UNPROCESSED : reused && !channel().parent().isActive() ? Loss.STALE : Loss.UNKNOWN;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        received = true;
        super.channelRead(context, message);
    }

    /**
     * Notes that the backend did not process the request: it refused the stream, or sent a GOAWAY, which Netty passes
     * only to the streams above the last one processed (RFC 9113 §8.7).
     */
    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof Http2ResetFrame reset) {
            // An unknown code may be taken for INTERNAL_ERROR (RFC 9113 §7).
            resetWith = Objects.requireNonNullElse(Http2Error.valueOf(reset.errorCode()), Http2Error.INTERNAL_ERROR);
        }
        unprocessed |= event instanceof Http2GoAwayFrame || resetWith == Http2Error.REFUSED_STREAM;
        ReferenceCountUtil.release(event);
    }

    /** A reset is reported only now, since its event overtakes any frames that were waiting to be read. */
    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (resetWith != null && loss() != Loss.UNPROCESSED) {
            reportReset(resetWith);
        }
        super.channelInactive(context);
    }
}
