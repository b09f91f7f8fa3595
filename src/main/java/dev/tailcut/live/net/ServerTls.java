package dev.tailcut.live.net;

import io.netty.channel.ChannelHandler;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.SniHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SupportedCipherSuiteFilter;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * The listener's certificates. A client gets a certificate that covers the name it asks for, an exact name before a
 * wildcard. If none does, it gets the first certificate.
 */
public final class ServerTls {
    static {
        Tls.configureJdk();
    }

    /** One certificate, ready to serve. */
    public record Identity(SslContext context, List<String> names) {
        public static Identity of(List<X509Certificate> chain, PrivateKey key)
                throws GeneralSecurityException, SSLException {
            return new Identity(
                    SslContextBuilder.forServer(key, chain)
                            .protocols(Tls.PROTOCOLS)
                            .ciphers(Tls.CIPHERS, SupportedCipherSuiteFilter.INSTANCE)
                            .applicationProtocolConfig(
                                    Tls.offering(ApplicationProtocolNames.HTTP_2, ApplicationProtocolNames.HTTP_1_1))
                            .build(),
                    CertificateNames.of(chain.get(0)).names());
        }
    }

    private final List<Identity> identities;

    public ServerTls(List<Identity> identities) {
        this.identities = List.copyOf(identities);
    }

    public ChannelHandler newHandler(int maxHelloBytes, Duration handshakeTimeout) {
        return new SniHandler(this::contextFor, maxHelloBytes, handshakeTimeout.toMillis());
    }

    private SslContext contextFor(@Nullable String host) {
        List<String> wanted = host == null ? List.of() : CertificateNames.covering(host);
        return wanted.stream()
                .flatMap(name -> identities.stream().filter(one -> one.names().contains(name)))
                .findFirst()
                .orElse(identities.get(0))
                .context();
    }
}
