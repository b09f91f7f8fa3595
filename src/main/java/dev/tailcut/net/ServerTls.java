package dev.tailcut.net;

import io.netty.channel.ChannelHandler;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.SniHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * The listener's certificates. A client gets a certificate that covers the name it asks for, an exact name before a
 * wildcard. If none does, it gets the first certificate.
 */
public final class ServerTls {
    /** The tag of a DNS name among a certificate's subject alternative names (RFC 5280, section 4.2.1.6). */
    private static final int DNS_NAME = 2;

    /** One certificate, ready to serve. */
    public record Identity(SslContext context, List<String> names) {
        public static Identity of(List<X509Certificate> chain, PrivateKey key)
                throws GeneralSecurityException, SSLException {
            Collection<List<?>> names = chain.get(0).getSubjectAlternativeNames();
            return new Identity(
                    SslContextBuilder.forServer(key, chain)
                            .protocols(Tls.PROTOCOLS)
                            .applicationProtocolConfig(
                                    Tls.offering(ApplicationProtocolNames.HTTP_2, ApplicationProtocolNames.HTTP_1_1))
                            .build(),
                    Stream.ofNullable(names)
                            .flatMap(Collection::stream)
                            .filter(name -> name.get(0).equals(DNS_NAME))
                            .map(name -> name.get(1).toString().toLowerCase(Locale.ROOT))
                            .toList());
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
        List<String> wanted =
                host == null ? List.of() : List.of(host, "*" + host.substring(Math.max(0, host.indexOf('.'))));
        return wanted.stream()
                .flatMap(name -> identities.stream().filter(one -> one.names().contains(name)))
                .findFirst()
                .orElse(identities.get(0))
                .context();
    }
}
