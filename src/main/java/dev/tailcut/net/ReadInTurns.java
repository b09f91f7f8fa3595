package dev.tailcut.net;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandler.Sharable;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.socket.SocketChannel;

/**
 * Lets a socket be read again only after its loop has run its tasks and timers.
 *
 * <p>Epoll works so by itself. Netty's io_uring loop goes on while reads complete, so a crowd of fast streams could
 * keep it from starting a request, or from ending one, for seconds.
 */
@Sharable
final class ReadInTurns extends ChannelOutboundHandlerAdapter {
    private static final ReadInTurns SHARED = new ReadInTurns();

    private ReadInTurns() {}

    static SocketChannel addTo(SocketChannel socket) {
        socket.pipeline().addFirst(SHARED);
        return socket;
    }

    /** A listener's handler. */
    static ChannelHandler addToAccepted() {
        return new ChannelInboundHandlerAdapter() {
            @Override
            public void channelRead(ChannelHandlerContext context, Object socket) {
                context.fireChannelRead(addTo((SocketChannel) socket));
            }
        };
    }

    @Override
    public void read(ChannelHandlerContext context) {
        // A handler may ask for the rest of a message while reading is off. That request must not be dropped.
        boolean automatic = context.channel().config().isAutoRead();
        context.executor().execute(() -> {
            if (!automatic || context.channel().config().isAutoRead()) {
                context.read();
            }
        });
    }
}
