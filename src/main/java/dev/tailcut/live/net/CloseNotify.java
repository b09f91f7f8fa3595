package dev.tailcut.live.net;

import io.netty.channel.ChannelHandler.Sharable;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandler;

/**
 * Turns a peer's close_notify into the end of input that it stands for. Netty only reports it, and a peer may keep the
 * socket open until it is answered. This handler follows the TLS handler.
 */
@Sharable
public final class CloseNotify extends ChannelInboundHandlerAdapter {
    public static final CloseNotify HANDLER = new CloseNotify();

    private CloseNotify() {}

    /** Whether the event says that the connection ended with no close_notify, so that its data may have been cut. */
    public static boolean isMissing(Object event) {
        return event instanceof SslCloseCompletionEvent end && !end.isSuccess();
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (!(event instanceof SslCloseCompletionEvent end) || !end.isSuccess()) {
            context.fireUserEventTriggered(event);
            return;
        }
        context.fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
        // TLS 1.2 has no half-close: its close_notify ends both directions.
        if (context.pipeline().get(SslHandler.class).engine().isOutboundDone()) {
            context.close();
        }
    }
}
