package dev.tailcut.proxy.upstream;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.DefaultHttp2SettingsFrame;
import io.netty.handler.codec.http2.Http2Settings;

/**
 * Finds out whether an HTTP/2 connection has died without closing, as when a firewall has forgotten it. Once a request
 * has been followed by silence, it sends an empty SETTINGS frame, which a peer must acknowledge at once. PING would do
 * as well, but gRPC servers drop a connection that sends more than a few.
 */
final class LivenessProbe extends ChannelInboundHandlerAdapter {
    /** Most requests are answered sooner, and so cost no probe. It is still short beside any request's timeout. */
    private static final long SILENCE_NANOS = MILLISECONDS.toNanos(250);

    private enum State {
        /** Something has been read since the last request was sent. */
        ALIVE,
        SILENT,
        PROBED
    }

    private final Channel connection;
    private State state = State.ALIVE;
    private long sinceNanos;
    private boolean timerSet;

    LivenessProbe(Channel connection) {
        this.connection = connection;
    }

    void requestSent() {
        if (state == State.ALIVE) {
            state = State.SILENT;
            sinceNanos = System.nanoTime();
            if (!timerSet) {
                check();
            }
        }
    }

    /** How long a probe has gone unanswered, or 0 if none has. */
    long unansweredNanos() {
        return state == State.PROBED ? Math.max(1, System.nanoTime() - sinceNanos) : 0;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
        state = State.ALIVE;
        context.fireChannelRead(bytes);
    }

    private void check() {
        long left = sinceNanos + SILENCE_NANOS - System.nanoTime();
        timerSet = state == State.SILENT && left > 0;
        if (timerSet) {
            connection.eventLoop().schedule(this::check, left, NANOSECONDS);
        } else if (state == State.SILENT && connection.isActive()) {
            state = State.PROBED;
            sinceNanos = System.nanoTime();
            connection.writeAndFlush(new DefaultHttp2SettingsFrame(new Http2Settings()));
        }
    }
}
