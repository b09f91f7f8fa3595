package dev.tailcut.live.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.ApplicationProtocolConfig;
import io.netty.handler.ssl.SslHandler;
import java.util.List;

/** The TLS settings that clients and servers share, and ways to close a connection that work with or without TLS. */
public final class Tls {
    static final List<String> PROTOCOLS = List.of("TLSv1.3", "TLSv1.2");

    /**
     * The cipher suites, the preferred first. All have forward secrecy, so there is no static RSA. Those with CBC are
     * for old peers that have nothing else.
     */
    static final List<String> CIPHERS = List.of(
            "TLS_AES_128_GCM_SHA256",
            "TLS_AES_256_GCM_SHA384",
            "TLS_CHACHA20_POLY1305_SHA256",
            "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256",
            "TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256",
            "TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384",
            "TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384",
            "TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256",
            "TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256",
            "TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA",
            "TLS_ECDHE_RSA_WITH_AES_256_CBC_SHA");

    private Tls() {}

    /**
     * Makes the settings that the JDK has only for the whole process. It reads them at its first handshake as a server.
     */
    public static void configureJdk() {
        // A client could otherwise make the server repeat its costliest work at will.
        System.getProperties().putIfAbsent("jdk.tls.rejectClientInitiatedRenegotiation", "true");
        // Netty reads the name that a client asks for. The JDK would only refuse some, such as those with underscores.
        System.getProperties().putIfAbsent("jdk.tls.server.disableExtensions", "server_name");
    }

    /** Shuts down the output cleanly. Under TLS it sends a close_notify first, or the peer would see a truncation. */
    public static void halfClose(DuplexChannel channel) {
        SslHandler tls = channel.pipeline().get(SslHandler.class);
        if (tls == null) {
            channel.shutdownOutput();
        } else {
            tls.closeOutbound().addListener(sent -> channel.shutdownOutput());
        }
    }

    /**
     * Resets the connection, bypassing every handler, so that none can send anything, such as a close_notify, that the
     * peer would take for a clean end.
     */
    public static void reset(Channel channel) {
        ChannelHandlerContext first = channel.pipeline().firstContext();
        if (channel.isActive() && first != null) {
            // A Unix socket has no such option, and ignores it.
            channel.config().setOption(ChannelOption.SO_LINGER, 0);
            first.close();
        } else {
            channel.close();
        }
    }

    static ApplicationProtocolConfig offering(String... protocols) {
        return new ApplicationProtocolConfig(
                ApplicationProtocolConfig.Protocol.ALPN,
                ApplicationProtocolConfig.SelectorFailureBehavior.NO_ADVERTISE,
                ApplicationProtocolConfig.SelectedListenerFailureBehavior.ACCEPT,
                protocols);
    }
}
