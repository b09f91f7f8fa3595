package dev.tailcut.live.proxy.api;

import dev.tailcut.live.net.ServerTls;
import dev.tailcut.live.net.Subnet;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How clients are served, whichever pool they reach.
 *
 * @param tls null if no listener uses TLS
 * @param trusted the proxies whose X-Forwarded fields are believed
 * @param streamTimeout how long a response or a tunnel may move no byte
 * @param maxReplayBytes the largest body that is kept in memory, to replay a request or to hold back an error
 * @param replayMemory the most that all requests' bodies may take together
 * @param explainHeaders whether responses say where their requests went, and where the time went
 */
public record ListenerSettings(
        @Nullable ServerTls tls,
        List<Subnet> trusted,
        int maxConnections,
        int maxStreams,
        int maxHeadBytes,
        Duration headTimeout,
        Duration idleTimeout,
        Duration streamTimeout,
        int maxReplayBytes,
        long replayMemory,
        boolean explainHeaders) {
    /** Whether the peer's X-Forwarded fields are believed. */
    public boolean trusts(InetSocketAddress peer) {
        for (Subnet proxy : trusted) {
            if (proxy.contains(peer)) {
                return true;
            }
        }
        return false;
    }
}
