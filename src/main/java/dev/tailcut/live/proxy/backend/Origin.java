package dev.tailcut.live.proxy.backend;

import io.netty.util.NetUtil;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A backend as the configuration names it. Its host may stand for several addresses.
 *
 * @param socket the Unix socket that it listens on, if it does. The host is then only its name in requests
 */
public record Origin(
        String host, int port, boolean tls, @Nullable Path socket, Role role) {
    public Origin(String host, int port, boolean tls) {
        this(host, port, tls, null, Role.PLAIN);
    }

    public static Origin onSocket(Path socket) {
        return new Origin("localhost", 80, false, socket, Role.PLAIN);
    }

    public Origin with(Role other) {
        return new Origin(host, port, tls, socket, other);
    }

    /** What stays the same when only its role changes. */
    Origin server() {
        return with(Role.PLAIN);
    }

    public String authority() {
        return socket != null ? host : NetUtil.toSocketAddressString(host, port);
    }

    public String url() {
        return socket != null ? "unix:" + socket : (tls ? "https://" : "http://") + authority();
    }
}
