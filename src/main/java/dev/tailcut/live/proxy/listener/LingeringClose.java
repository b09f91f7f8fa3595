package dev.tailcut.live.proxy.listener;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.net.Tls;
import dev.tailcut.live.proxy.http.RequestDecoder;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.ReferenceCountUtil;
import java.util.concurrent.Future;

/**
 * Closes in stages (RFC 9112 §9.6): finish writing, half-close, and discard what the client still sends. Closing on
 * unread input would reset the connection, and the client could lose the response that says why.
 */
final class LingeringClose extends ChannelInboundHandlerAdapter {
    /** The connection closes once the client has sent nothing for this long, which is several round trips anywhere. */
    private static final int QUIET_SECONDS = 2;

    /** The longest that a client which keeps sending is read. It is the default of nginx's lingering_time. */
    private static final int MAX_SECONDS = 30;

    private final SocketChannel channel;
    private boolean received;
    private int lingeredSeconds;

    private LingeringClose(SocketChannel channel) {
        this.channel = channel;
    }

    static void begin(SocketChannel channel) {
        if (!channel.isActive()) {
            return;
        }
        var closer = new LingeringClose(channel);
        channel.pipeline()
                .addBefore(channel.pipeline().context(RequestDecoder.class).name(), null, closer);
        // Deferred, because the decoder may be running now, and would turn reading off again as it returns.
        channel.eventLoop().execute(() -> channel.config().setAutoRead(true));
        channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(written -> closer.halfClose());
    }

    private void halfClose() {
        if (channel.isInputShutdown()) {
            channel.close();
            return;
        }
        Tls.halfClose(channel);
        Future<?> timer =
                channel.eventLoop().scheduleWithFixedDelay(this::check, QUIET_SECONDS, QUIET_SECONDS, SECONDS);
        channel.closeFuture().addListener(closed -> timer.cancel(false));
    }

    private void check() {
        lingeredSeconds += QUIET_SECONDS;
        if (!received || lingeredSeconds >= MAX_SECONDS) {
            channel.close();
        }
        received = false;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
        received = true;
        ReferenceCountUtil.release(bytes);
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent && channel.isOutputShutdown()) {
            channel.close();
        }
    }
}
