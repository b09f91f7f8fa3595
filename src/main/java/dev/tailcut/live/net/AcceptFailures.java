package dev.tailcut.live.net;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.concurrent.GlobalEventExecutor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Pauses a listener that cannot accept, as at the limit on open files, and says so now and then. Clients wait in the
 * backlog meanwhile. Netty would pause for a second, and log a stack trace each time.
 */
final class AcceptFailures extends ChannelInboundHandlerAdapter {
    private static final Logger LOG = LoggerFactory.getLogger("net");

    /** Long enough that retrying costs nothing, and short enough that clients hardly wait once there is room. */
    private static final long PAUSE_MILLIS = 50;

    /** A lasting shortage shows in the log, but cannot fill it. */
    private static final long LOG_EVERY_NANOS = SECONDS.toNanos(30);

    private long loggedNanos = System.nanoTime() - LOG_EVERY_NANOS;

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        var config = context.channel().config();
        if (config.isAutoRead()) {
            config.setAutoRead(false);
            context.executor().schedule(() -> config.setAutoRead(true), PAUSE_MILLIS, MILLISECONDS);
        }
        if (System.nanoTime() - loggedNanos >= LOG_EVERY_NANOS) {
            loggedNanos = System.nanoTime();
            GlobalEventExecutor.INSTANCE.execute(() -> LOG.warn(
                    "cannot accept a connection: {}; check the limit on open files (ulimit -n, LimitNOFILE)",
                    Addresses.reasonOf(cause)));
        }
    }
}
