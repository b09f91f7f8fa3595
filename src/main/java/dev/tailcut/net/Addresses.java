package dev.tailcut.net;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;

/** Formats and resolves socket addresses. */
public final class Addresses {
    private Addresses() {}

    /** Formats an address as {@code HOST:PORT}, with brackets around an IPv6 address. */
    public static String format(InetSocketAddress address) {
        return NetUtil.toSocketAddressString(address.getHostString(), address.getPort());
    }

    /** Looks up the address's host. This blocks, so it must not be called on an event loop. */
    public static InetSocketAddress resolve(InetSocketAddress address) throws UnknownHostException {
        var resolved = new InetSocketAddress(address.getHostString(), address.getPort());
        if (resolved.isUnresolved()) {
            throw new UnknownHostException("cannot resolve the host of " + format(address) + "; check its spelling");
        }
        return resolved;
    }

    /** Looks up every address of the host. This blocks, so it must not be called on an event loop. */
    public static List<InetAddress> resolveAll(String host) throws UnknownHostException {
        return List.of(InetAddress.getAllByName(host));
    }

    public static IOException cannotListen(InetSocketAddress address, Throwable cause) {
        // The native transport puts the system call and its error number before the reason. Strip them.
        String reason = String.valueOf(cause.getMessage()).replaceFirst("^.*: ", "");
        return new IOException(
                "cannot listen on " + format(address) + ": " + reason + "; choose another address", cause);
    }
}
