package dev.tailcut.live.net;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;

/**
 * Pauses a listener that cannot accept, as at the limit on open files, and says so now and then. Clients wait in the
 * backlog meanwhile. Netty would pause for a second, and log a stack trace each time.
 */
final class AcceptFailures extends ChannelInboundHandlerAdapter {
    /** Long enough that retrying costs nothing, and short enough that clients hardly wait once there is room. */
    private static final long PAUSE_MILLIS = 50;

    private final OccasionalWarning warning = new OccasionalWarning(
            "cannot accept a connection: {}; check the limit on open files (ulimit -n, LimitNOFILE)");

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        var config = context.channel().config();
        if (config.isAutoRead()) {
            config.setAutoRead(false);
            context.executor().schedule(() -> config.setAutoRead(true), PAUSE_MILLIS, MILLISECONDS);
        }
        warning.give(Addresses.reasonOf(cause));
    }
}
