package dev.tailcut.live.proxy.http;

import io.netty.util.NetUtil;
import java.net.InetSocketAddress;

/**
 * The other end of a client's connection.
 *
 * @param text its IP address, as written in X-Forwarded-For and the access log
 * @param overLimit whether the connection exceeds max-connections, and is kept only to be sent a 503
 */
public record Peer(InetSocketAddress address, String text, boolean tls, boolean overLimit) {
    public Peer(InetSocketAddress address, boolean tls, boolean overLimit) {
        this(address, NetUtil.toAddressString(address.getAddress()), tls, overLimit);
    }
}
