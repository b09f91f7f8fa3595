package dev.tailcut.proxy.backend;

import io.netty.util.NetUtil;

/** A backend as the configuration names it. Its host may stand for several addresses. */
public record Origin(String host, int port, boolean tls) {
    public String authority() {
        return NetUtil.toSocketAddressString(host, port);
    }

    public String url() {
        return (tls ? "https://" : "http://") + authority();
    }
}
