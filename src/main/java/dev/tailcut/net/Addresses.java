package dev.tailcut.net;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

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

    /**
     * Looks up every address of the host, sorted. This blocks, so it must not be called on an event loop. A host with
     * both IPv4 and IPv6 addresses lists each server twice, so only addresses of the same family as the first are kept.
     */
    public static List<InetAddress> resolveAll(String host) throws UnknownHostException {
        InetAddress[] all = InetAddress.getAllByName(host);
        return Stream.of(all)
                .filter(one -> one.getAddress().length == all[0].getAddress().length)
                .sorted(Comparator.comparing(InetAddress::getAddress, Arrays::compareUnsigned))
                .toList();
    }

    public static IOException cannotListen(InetSocketAddress address, Throwable cause) {
        // The native transport puts the system call and its error number before the reason. Strip them.
        String reason = String.valueOf(cause.getMessage()).replaceFirst("^.*: ", "");
        return new IOException(
                "cannot listen on " + format(address) + ": " + reason + "; choose another address", cause);
    }
}
