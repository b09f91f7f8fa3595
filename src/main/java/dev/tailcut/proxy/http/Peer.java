package dev.tailcut.proxy.http;

import io.netty.util.NetUtil;
import java.net.InetSocketAddress;

/**
 * The other end of a client's connection.
 *
 * @param text its IP address
 * @param overLimit whether it came past the limit on connections, and is only there to be told so
 */
public record Peer(InetSocketAddress address, String text, boolean tls, boolean overLimit) {
    public Peer(InetSocketAddress address, boolean tls, boolean overLimit) {
        this(address, NetUtil.toAddressString(address.getAddress()), tls, overLimit);
    }
}
