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

    /**
     * Every address of the host, which also blocks. A host with both IPv4 and IPv6 addresses lists each server twice,
     * so only those of the first one's kind count.
     */
    public static List<InetAddress> resolveAll(String host) throws UnknownHostException {
        InetAddress[] all = InetAddress.getAllByName(host);
        return Stream.of(all)
                .filter(one -> one.getAddress().length == all[0].getAddress().length)
                .sorted(Comparator.comparing(InetAddress::getAddress, Arrays::compareUnsigned))
                .toList();
    }

    public static IOException cannotListen(InetSocketAddress address, Throwable cause) {
        // The native transport puts the system call and its error number before the words.
        String reason = String.valueOf(cause.getMessage()).replaceFirst("^.*: ", "");
        return new IOException(
                "cannot listen on " + format(address) + ": " + reason + "; choose another address", cause);
    }
}
