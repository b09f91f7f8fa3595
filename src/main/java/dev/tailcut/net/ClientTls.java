package dev.tailcut.net;

import io.netty.channel.Channel;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Objects;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * The TLS settings for connections to backends. Two instances that check certificates alike are equal, so that a reload
 * can keep its connections.
 */
public final class ClientTls {
    private record Rules(
            List<X509Certificate> authorities,
            boolean verifies,
            @Nullable String serverName) {}

    private final Rules rules;
    private final SslContext http1;
    private final SslContext http2;

    /**
     * Loads the trust store. This blocks, so it must not be called on an event loop.
     *
     * @param authorities the certificates to trust, or empty for the JDK's own
     * @param serverName the name to ask for and to check, if it is not the backend's host
     */
    public ClientTls(List<X509Certificate> authorities, boolean verifies, @Nullable String serverName)
            throws SSLException {
        rules = new Rules(List.copyOf(authorities), verifies, serverName);
        http1 = context(rules, ApplicationProtocolNames.HTTP_1_1);
        http2 = context(rules, ApplicationProtocolNames.HTTP_2);
    }

    public SslHandler newHandler(Channel channel, String host, int port, boolean h2) {
        return (h2 ? http2 : http1)
                .newHandler(channel.alloc(), Objects.requireNonNullElse(rules.serverName(), host), port);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ClientTls that && rules.equals(that.rules);
    }

    @Override
    public int hashCode() {
        return rules.hashCode();
    }

    private static SslContext context(Rules rules, String protocol) throws SSLException {
        var builder = SslContextBuilder.forClient()
                .protocols(Tls.PROTOCOLS)
                .applicationProtocolConfig(Tls.offering(protocol));
        if (!rules.verifies()) {
            builder.trustManager(InsecureTrustManagerFactory.INSTANCE).endpointIdentificationAlgorithm(null);
        } else if (!rules.authorities().isEmpty()) {
            builder.trustManager(rules.authorities());
        }
        return builder.build();
    }
}
