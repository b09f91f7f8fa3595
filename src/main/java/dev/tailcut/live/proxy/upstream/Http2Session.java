package dev.tailcut.live.proxy.upstream;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.proxy.http.DataFrameCopier;
import dev.tailcut.live.proxy.http.ReceiveWindows;
import dev.tailcut.live.proxy.http.UnexpectedErrors;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.http2.DefaultHttp2GoAwayFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2GoAwayFrame;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2SettingsFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.codec.http2.Http2StreamChannelBootstrap;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;

/**
 * An HTTP/2 connection to a backend.
 *
 * <p>Servers drop a connection that resets too many streams, as a guard against the rapid-reset attack, and every
 * request on it with it. Any stream may come to be cancelled, so one is opened only while that could not pass the
 * limit.
 */
final class Http2Session extends ChannelInboundHandlerAdapter {
    /** Servers commonly count resets over 30 s. One second more allows for the time that a reset takes to arrive. */
    private static final long RESET_WINDOW_NANOS = SECONDS.toNanos(31);

    /** The most streams at once, whatever the backend allows. It is the least that RFC 9113 §6.5.2 advises it to. */
    private static final int MAX_STREAMS = 100;

    /** A connection is retired after so many streams, which is half of the 2^30 ids that a client has. */
    private static final int MAX_STREAMS_EVER = 1 << 29;

    /** How long a close waits for its GOAWAY to be written. Only a backend that has stopped reading takes so long. */
    private static final long GOAWAY_WAIT_MILLIS = 250;

    private final DuplexChannel channel;
    private final Http2FrameCodec codec;
    private final Promise<DuplexChannel> ready;
    private final boolean tls;
    private final int maxResets;
    private final Deque<Long> resets = new ArrayDeque<>();
    private final ReceiveWindows windows;
    private final LivenessProbe probe;
    private long maxRequestHeadBytes = Long.MAX_VALUE;
    private long goAwayCode = Http2Error.NO_ERROR.code();
    private int streams;
    private int opened;
    private boolean retired;
    private long idleSinceNanos = System.nanoTime();

    /** Completes {@code ready} once the backend's SETTINGS have said how many streams it takes. */
    Http2Session(DuplexChannel channel, Promise<DuplexChannel> ready, boolean tls, int maxResets, int maxHeadBytes) {
        this.channel = channel;
        this.ready = ready;
        this.tls = tls;
        this.maxResets = maxResets;
        codec = Http2FrameCodecBuilder.forClient()
                .initialSettings(
                        Http2Settings.defaultSettings().pushEnabled(false).maxHeaderListSize(maxHeadBytes))
                .encoderEnforceMaxConcurrentStreams(true)
                // HeadSizeGuard holds heads to that limit. Netty would drop large trailers, and leave their stream
                // open.
                .encoderIgnoreMaxHeaderListSize(true)
                .build();
        windows = new ReceiveWindows(codec);
        probe = new LivenessProbe(channel, () -> streams > 0);
        channel.config().setAutoClose(true);
        // With push turned off, no stream is ever the backend's.
        channel.pipeline()
                .addLast(
                        probe, codec, DataFrameCopier.HANDLER, new Http2MultiplexHandler(new NoInboundStreams()), this);
    }

    Channel channel() {
        return channel;
    }

    boolean isOpen() {
        return channel.isActive();
    }

    boolean hasRoom() {
        while (!resets.isEmpty() && System.nanoTime() - resets.getFirst() > RESET_WINDOW_NANOS) {
            resets.removeFirst();
        }
        int allowed = Math.min(codec.connection().local().maxActiveStreams(), MAX_STREAMS);
        return isOpen()
                && !retired
                && unresponsiveNanos() == 0
                && streams < allowed
                && streams + resets.size() < maxResets;
    }

    /** How long the backend has left a probe unanswered, or 0. Meanwhile the connection takes no new stream. */
    long unresponsiveNanos() {
        return probe.unansweredNanos();
    }

    /** The largest head that the backend says that it takes. */
    long maxRequestHeadBytes() {
        return maxRequestHeadBytes;
    }

    /** The error in the backend's GOAWAY, which is NO_ERROR if it has sent none. */
    long goAwayCode() {
        return goAwayCode;
    }

    long idleNanos() {
        return streams > 0 ? 0 : System.nanoTime() - idleSinceNanos;
    }

    /** Opens a stream. It counts against the limits at once, even if the promise is completed later. */
    void open(Promise<Link> link) {
        Future<Http2StreamChannel> opening = new Http2StreamChannelBootstrap(channel).open();
        streams++;
        opening.addListener(done -> {
            if (!done.isSuccess()) {
                streamClosed();
                link.tryFailure(done.cause());
                return;
            }
            Http2StreamChannel stream = opening.getNow();
            stream.closeFuture().addListener(closed -> streamClosed());
            retired |= ++opened >= MAX_STREAMS_EVER;
            stream.pipeline().addLast(windows.newHandler(), new HeadSizeGuard(this));
            probe.requestSent();
            if (!link.trySuccess(new Http2Link(stream, this, tls, opened > 1))) {
                stream.close();
            }
        });
    }

    void countReset() {
        resets.addLast(System.nanoTime());
        retired |= resets.size() >= maxResets;
    }

    /** Takes no more streams, and closes after the last. */
    void retire() {
        retired = true;
        if (streams == 0) {
            // The codec's own GOAWAY is lost if it queues behind a reset: it closes once the reset is written.
            channel.writeAndFlush(new DefaultHttp2GoAwayFrame(Http2Error.NO_ERROR))
                    .addListener(ChannelFutureListener.CLOSE);
            channel.eventLoop().schedule(() -> channel.close(), GOAWAY_WAIT_MILLIS, MILLISECONDS);
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object frame) {
        if (frame instanceof Http2SettingsFrame given) {
            maxRequestHeadBytes = Objects.requireNonNullElse(given.settings().maxHeaderListSize(), maxRequestHeadBytes);
        }
        if (frame instanceof Http2SettingsFrame && !ready.isDone()) {
            ReceiveWindows.widenConnection(context, MAX_STREAMS);
            if (hasRoom()) {
                ready.trySuccess(channel);
            } else {
                ready.tryFailure(new IOException("it allows no HTTP/2 stream"));
            }
        } else if (frame instanceof Http2GoAwayFrame goAway) {
            goAwayCode = goAway.errorCode();
            retire();
        }
        ReferenceCountUtil.release(frame);
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            context.close();
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        UnexpectedErrors.report(cause);
        ready.tryFailure(cause);
        context.close();
    }

    private void streamClosed() {
        streams--;
        idleSinceNanos = System.nanoTime();
        if (retired) {
            // Deferred, so that a reset for this stream goes out first.
            channel.eventLoop().execute(this::retire);
        }
    }

    private static final class NoInboundStreams extends ChannelInitializer<Channel> {
        @Override
        protected void initChannel(Channel stream) {
            stream.close();
        }
    }
}
