package dev.tailcut.net;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;

/** Socket addresses as users write them. */
public final class Addresses {
    private Addresses() {}

    /** {@code HOST:PORT}, with brackets around an IPv6 address. */
    public static String format(InetSocketAddress address) {
        return NetUtil.toSocketAddressString(address.getHostString(), address.getPort());
    }

    /** Blocks, so it is never called on an event loop. */
    public static InetSocketAddress resolve(InetSocketAddress address) throws UnknownHostException {
        var resolved = new InetSocketAddress(address.getHostString(), address.getPort());
        if (resolved.isUnresolved()) {
            throw new UnknownHostException("cannot resolve the host of " + format(address) + "; check its spelling");
        }
        return resolved;
    }

    public static IOException cannotListen(InetSocketAddress address, Throwable cause) {
        // The native transport puts the system call and its error number before the words.
        String reason = String.valueOf(cause.getMessage()).replaceFirst("^.*: ", "");
        return new IOException(
                "cannot listen on " + format(address) + ": " + reason + "; choose another address", cause);
    }
}
