package dev.tailcut.net;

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

    private Tls() {}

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
