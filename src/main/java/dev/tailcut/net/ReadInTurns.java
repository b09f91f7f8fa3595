package dev.tailcut.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandler.Sharable;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;

/**
 * Lets a socket be read again only after its event loop has run its tasks and timers.
 *
 * <p>The epoll loop does this by itself. Netty's io_uring loop keeps reading for as long as reads complete, so many
 * fast streams could keep it from starting or ending a request for seconds.
 */
@Sharable
final class ReadInTurns extends ChannelOutboundHandlerAdapter {
    private static final ReadInTurns SHARED = new ReadInTurns();

    private ReadInTurns() {}

    static <C extends Channel> C addTo(C socket) {
        socket.pipeline().addFirst(SHARED);
        return socket;
    }

    /** Returns a handler for a listening channel, which adds this class's handler to each accepted socket. */
    static ChannelHandler addToAccepted() {
        return new ChannelInboundHandlerAdapter() {
            @Override
            public void channelRead(ChannelHandlerContext context, Object socket) {
                context.fireChannelRead(addTo((Channel) socket));
            }
        };
    }

    @Override
    public void read(ChannelHandlerContext context) {
        // A handler may ask for the rest of a message while auto-read is off. That read must not be dropped.
        boolean automatic = context.channel().config().isAutoRead();
        context.executor().execute(() -> {
            if (!automatic || context.channel().config().isAutoRead()) {
                context.read();
            }
        });
    }
}
