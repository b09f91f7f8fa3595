package dev.tailcut.proxy.http;

import io.netty.util.NetUtil;
import java.net.InetSocketAddress;

/**
 * The other end of a client's connection.
 *
 * @param text its IP address
 * @param surplus whether it came past the limit on connections, and is only there to be told so
 */
public record Peer(InetSocketAddress address, String text, boolean tls, boolean surplus) {
    public Peer(InetSocketAddress address, boolean tls, boolean surplus) {
        this(address, NetUtil.toAddressString(address.getAddress()), tls, surplus);
    }
}
