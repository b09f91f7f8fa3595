package dev.tailcut.live.net;

import io.netty.util.NetUtil;
import java.net.BindException;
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

    public static BindException cannotListen(InetSocketAddress address, Throwable cause) {
        var failure = new BindException(
                "cannot listen on " + format(address) + ": " + reasonOf(cause) + "; choose another address");
        failure.initCause(cause);
        return failure;
    }

    /** The system's reason for a failure, without the call and the error number that native transports put first. */
    static String reasonOf(Throwable failure) {
        return String.valueOf(failure.getMessage()).replaceFirst("^.*: ", "");
    }
}
