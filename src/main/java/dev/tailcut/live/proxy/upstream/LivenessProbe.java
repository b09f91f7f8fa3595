package dev.tailcut.live.proxy.upstream;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.DefaultHttp2SettingsFrame;
import io.netty.handler.codec.http2.Http2Settings;
import java.util.function.BooleanSupplier;

/**
 * Finds out whether an HTTP/2 connection has died without closing, as when a firewall has forgotten it. Once a request
 * has been followed by silence, it sends an empty SETTINGS frame, which a peer must acknowledge at once. PING would do
 * as well, but gRPC servers drop a connection that sends more than a few.
 */
final class LivenessProbe extends ChannelInboundHandlerAdapter {
    /** Most requests are answered sooner, and so cost no probe. It is still short beside any request's timeout. */
    private static final long SILENCE_NANOS = MILLISECONDS.toNanos(250);

    private final Channel connection;
    private final BooleanSupplier hasOpenStreams;
    private long silentSinceNanos;
    private boolean readSinceRequest = true;
    private boolean timerSet;
    private boolean probed;

    LivenessProbe(Channel connection, BooleanSupplier hasOpenStreams) {
        this.connection = connection;
        this.hasOpenStreams = hasOpenStreams;
    }

    /** Each request leads to at most one probe, since some servers also limit frames that carry no request. */
    void requestSent() {
        if (readSinceRequest) {
            readSinceRequest = false;
            silentSinceNanos = System.nanoTime();
        }
        if (!timerSet && !probed) {
            check();
        }
    }

    /** How long a probe has gone unanswered, or 0 if none has. */
    long unansweredNanos() {
        return probed ? Math.max(1, System.nanoTime() - silentSinceNanos) : 0;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
        silentSinceNanos = System.nanoTime();
        readSinceRequest = true;
        probed = false;
        context.fireChannelRead(bytes);
    }

    private void check() {
        // A request that was cancelled in silence counts too, or a dead connection would lose every race unnoticed.
        boolean owed = connection.isActive() && (!readSinceRequest || hasOpenStreams.getAsBoolean());
        long left = silentSinceNanos + SILENCE_NANOS - System.nanoTime();
        timerSet = owed && left > 0;
        if (timerSet) {
            connection.eventLoop().schedule(this::check, left, NANOSECONDS);
        } else if (owed) {
            probed = true;
            silentSinceNanos = System.nanoTime();
            connection.writeAndFlush(new DefaultHttp2SettingsFrame(new Http2Settings()));
        }
    }
}
