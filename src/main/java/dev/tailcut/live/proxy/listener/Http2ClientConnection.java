package dev.tailcut.live.proxy.listener;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.net.Tls;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.ListenerSettings;
import dev.tailcut.live.proxy.exchange.LoopContext;
import dev.tailcut.live.proxy.http.DataFrameCopier;
import dev.tailcut.live.proxy.http.Http2StreamCodec;
import dev.tailcut.live.proxy.http.Peer;
import dev.tailcut.live.proxy.http.ReceiveWindows;
import dev.tailcut.live.proxy.http.UnexpectedErrors;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http2.DefaultHttp2GoAwayFrame;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A client's HTTP/2 connection. Each of its streams is a {@link Http2ClientStream}. */
final class Http2ClientConnection extends ChannelInboundHandlerAdapter {
    /** How long after a GOAWAY the connection is reset. It is ample for a client that still reads. */
    private static final long GOAWAY_WAIT_SECONDS = 2;

    private final SocketChannel channel;
    private final LoopContext loopContext;
    private final Set<Channel> streams = new HashSet<>();
    private @Nullable Future<?> idleTimer;
    private long idleSinceNanos = System.nanoTime();
    private boolean refusing;

    private Http2ClientConnection(SocketChannel channel, LoopContext loopContext) {
        this.channel = channel;
        this.loopContext = loopContext;
    }

    static void install(SocketChannel channel, LoopContext loopContext, Peer peer) {
        ListenerSettings settings = loopContext.config().settings();
        var connection = new Http2ClientConnection(channel, loopContext);
        var codec = Http2FrameCodecBuilder.forServer()
                .initialSettings(new Http2Settings()
                        .maxConcurrentStreams(settings.maxStreams())
                        .maxHeaderListSize(settings.maxHeadBytes()))
                // A close sends GOAWAY and then waits for the streams. Their own time limits bound that wait.
                .gracefulShutdownTimeoutMillis(-1)
                // Netty's own limits count every reset, and end the open streams too.
                .decoderEnforceMaxRstFramesPerWindow(0, 0)
                .encoderEnforceMaxRstFramesPerWindow(0, 0)
                .build();
        codec.connection().addListener(new ResetFloodGuard(connection::refuseNewStreams));
        var windows = new ReceiveWindows(codec);
        var streams = new Http2MultiplexHandler(new ChannelInitializer<Http2StreamChannel>() {
            @Override
            protected void initChannel(Http2StreamChannel stream) {
                if (connection.refusing) {
                    stream.writeAndFlush(new DefaultHttp2ResetFrame(Http2Error.REFUSED_STREAM));
                    return;
                }
                connection.add(stream);
                stream.pipeline()
                        .addLast(
                                windows.newHandler(),
                                Http2StreamCodec.fromClient(),
                                new Http2ClientStream(stream, loopContext, peer));
            }
        });
        channel.pipeline().addLast(codec, DataFrameCopier.HANDLER, streams, connection);
        ReceiveWindows.widenConnection(channel.pipeline().context(connection), settings.maxStreams());
        connection.checkIdle();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object frame) {
        ReferenceCountUtil.release(frame);
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof Drain) {
            channel.eventLoop().schedule(() -> channel.close(), Drain.ROUND_TRIP_MILLIS, MILLISECONDS);
        } else if (event instanceof ChannelInputShutdownEvent) {
            closeWithGoAway();
        }
    }

    /** Closes the streams at once. Netty would leave each open until all that it has buffered is read. */
    @Override
    public void channelInactive(ChannelHandlerContext context) {
        List.copyOf(streams).forEach(Channel::close);
        if (idleTimer != null) {
            idleTimer.cancel(false);
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        UnexpectedErrors.report(cause);
        closeWithGoAway();
    }

    private void add(Channel stream) {
        streams.add(stream);
        stream.closeFuture().addListener(closed -> {
            streams.remove(stream);
            idleSinceNanos = System.nanoTime();
            closeIfFinished();
        });
    }

    /**
     * Tells the client to go, and closes once its open streams have finished. This GOAWAY names no last stream (RFC
     * 9113 §6.8): Netty would not track the streams beyond it, and would drop the connection when the client reset one.
     */
    private void refuseNewStreams() {
        if (channel.isActive()) {
            refusing = true;
            channel.writeAndFlush(
                    new DefaultHttp2GoAwayFrame(Http2Error.NO_ERROR).setExtraStreamIds(Integer.MAX_VALUE));
            closeIfFinished();
        }
    }

    private void closeIfFinished() {
        if (refusing && streams.isEmpty()) {
            channel.close();
        }
    }

    private void checkIdle() {
        long limit = loopContext.config().settings().idleTimeout().toNanos();
        long left = streams.isEmpty() ? idleSinceNanos + limit - System.nanoTime() : limit;
        if (left > 0) {
            idleTimer = channel.eventLoop().schedule(this::checkIdle, left, NANOSECONDS);
        } else {
            loopContext.config().count(Limit.IDLE_TIMEOUT);
            closeWithGoAway();
        }
    }

    private void closeWithGoAway() {
        channel.close();
        channel.eventLoop().schedule(() -> Tls.reset(channel), GOAWAY_WAIT_SECONDS, SECONDS);
    }
}
