package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.live.net.BufferMemory;
import dev.tailcut.live.net.Pressure;
import dev.tailcut.live.net.Tls;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.RequestDecoder;
import dev.tailcut.live.proxy.http.RequestEncoder;
import dev.tailcut.live.proxy.http.ResponseDecoder;
import dev.tailcut.live.proxy.http.ResponseEncoder;
import dev.tailcut.live.proxy.http.UnexpectedErrors;
import dev.tailcut.live.proxy.upstream.Link;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.timeout.IdleStateEvent;
import io.netty.handler.timeout.IdleStateHandler;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.time.Duration;

/** One direction of an upgraded connection: bytes, backpressure and the half-close all pass to the other side. */
final class Tunnel extends ChannelInboundHandlerAdapter {
    private final DuplexChannel source;
    private final DuplexChannel sink;
    private final Duration streamTimeout;

    private Tunnel(DuplexChannel source, DuplexChannel sink, Duration streamTimeout) {
        this.streamTimeout = streamTimeout;
        this.source = source;
        this.sink = sink;
    }

    /** Takes a tunnel off its backend's load once its connection has closed, for whatever reason. */
    static void onClose(Link link, Pool pool, Backend backend) {
        link.channel().closeFuture().addListener(closed -> pool.streamEnded(backend));
    }

    /** Takes over both channels, once the 101 has been written. */
    static void join(Client from, Link to, ActiveConfig config) {
        var client = (DuplexChannel) from.channel();
        var backend = (DuplexChannel) to.channel();
        Duration streamTimeout = config.settings().streamTimeout();
        var up = new Tunnel(client, backend, streamTimeout);
        var down = new Tunnel(backend, client, streamTimeout);
        backend.config().setAutoClose(true).setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
        client.pipeline().replace(from, null, up);
        backend.pipeline().replace(to, null, down);
        client.pipeline().remove(ResponseEncoder.class);
        backend.pipeline().remove(RequestEncoder.class);
        // The decoders go last: as they leave, they pass on the bytes that followed the heads.
        client.pipeline().remove(RequestDecoder.class);
        backend.pipeline().remove(ResponseDecoder.class);
        client.pipeline().addFirst(new IdleStateHandler(0, 0, streamTimeout.toNanos(), NANOSECONDS) {
            @Override
            protected void channelIdle(ChannelHandlerContext context, IdleStateEvent event) {
                config.count(Limit.STREAM_TIMEOUT);
                Tls.reset(client);
                Tls.reset(backend);
            }
        });
        client.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
        client.config().setAutoRead(backend.isWritable());
        if (client.isInputShutdown()) {
            up.halfCloseSink();
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (message instanceof ByteBuf) {
            sink.write(message);
        } else {
            ReferenceCountUtil.release(message);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        sink.flush();
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        sink.config().setAutoRead(source.isWritable());
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            halfCloseSink();
        }
    }

    /** Passes on what is left. A sink that does not take it is reset, at once if the memory is needed. */
    @Override
    public void channelInactive(ChannelHandlerContext context) {
        long waitNanos = BufferMemory.pressure().isAtLeast(Pressure.FULL) ? 0 : streamTimeout.toNanos();
        Future<?> timer = sink.eventLoop().schedule(() -> Tls.reset(sink), waitNanos, NANOSECONDS);
        sink.closeFuture().addListener(closed -> timer.cancel(false));
        sink.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        UnexpectedErrors.report(cause);
        source.close();
    }

    private void halfCloseSink() {
        sink.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(written -> {
            // With both directions finished, closing one side closes the other.
            if (source.isOutputShutdown()) {
                source.close();
            } else {
                Tls.halfClose(sink);
            }
        });
    }
}
