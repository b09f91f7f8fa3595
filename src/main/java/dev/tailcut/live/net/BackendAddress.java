package dev.tailcut.live.net;

import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where one backend listens: an IP address and a port, or a Unix socket. Equality depends on that alone. */
public final class BackendAddress {
    private final SocketAddress own;
    private final @Nullable HostAddresses name;
    private final String text;

    /** {@code name} is the name that the address was found under, if any. */
    BackendAddress(SocketAddress own, @Nullable HostAddresses name) {
        this.own = own;
        this.name = name;
        text = own instanceof InetSocketAddress ip
                ? NetUtil.toSocketAddressString(NetUtil.toAddressString(ip.getAddress()), ip.getPort())
                : "unix:" + own;
    }

    public static BackendAddress of(InetSocketAddress resolved) {
        return new BackendAddress(resolved, null);
    }

    public static BackendAddress of(Path unixSocket) {
        return new BackendAddress(UnixDomainSocketAddress.of(unixSocket), null);
    }

    /** The IP address without its port, or the socket's path. */
    public String withoutPort() {
        return own instanceof InetSocketAddress ip ? ip.getAddress().getHostAddress() : own.toString();
    }

    /** The addresses at which it may be reached, the likeliest first. */
    List<SocketAddress> candidates() {
        return name == null ? List.of(own) : name.candidatesFor(own);
    }

    /** Notes whether one of the candidates accepted a connection. */
    void record(SocketAddress dialled, boolean accepted) {
        if (name != null) {
            name.record(dialled, accepted);
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof BackendAddress that && own.equals(that.own);
    }

    @Override
    public int hashCode() {
        return own.hashCode();
    }

    /** For example {@code 127.0.0.1:80}, {@code [::1]:80} or {@code unix:/run/app.sock}. */
    @Override
    public String toString() {
        return text;
    }
}
