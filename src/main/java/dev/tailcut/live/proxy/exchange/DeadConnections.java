package dev.tailcut.live.proxy.exchange;

import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Health;
import dev.tailcut.live.proxy.upstream.Link;

/**
 * Tells an HTTP/2 connection that has died without closing from a backend that has paused. Both leave a probe
 * unanswered, but only a backend that is running answers on other connections meanwhile.
 */
final class DeadConnections {
    /** A request that can be sent again loses little by a mistake, so it waits only this part of stall-timeout. */
    private static final int RESEND_DIVISOR = 4;

    private DeadConnections() {}

    /**
     * Whether the exchange should give the link up. One that cannot be resent then fails, so it waits for all of
     * stall-timeout: the connection may be that of one busy process among several at the backend's address.
     */
    static boolean isDead(Link link, Exchange exchange, Health health, Backend backend, long nowNanos) {
        long unresponsive = link.unresponsiveNanos();
        long stallTimeout = exchange.poolSettings().checks().stallTimeout().toNanos();
        if (unresponsive <= stallTimeout / RESEND_DIVISOR) {
            return false;
        }
        if (!backend.hasAnsweredSince(nowNanos - unresponsive)) {
            health.askIfAlive(backend, nowNanos - unresponsive);
            return false;
        }
        return exchange.mayResend() || unresponsive > stallTimeout;
    }
}
