package dev.tailcut.live.net;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.channel.Channel;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SupportedCipherSuiteFilter;
import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import io.netty.util.NetUtil;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Objects;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.StandardConstants;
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
        // A name is sent and checked without the dot that may end it (RFC 6066 §3).
        String name = Objects.requireNonNullElse(rules.serverName(), host).replaceFirst("\\.$", "");
        SslHandler handler = (h2 ? http2 : http1).newHandler(channel.alloc(), name, port);
        if (!isAddress(name)) {
            SSLParameters parameters = handler.engine().getSSLParameters();
            // By itself the JDK sends no name that lacks a dot, and its class for names refuses an underscore.
            parameters.setServerNames(
                    List.of(new SNIServerName(StandardConstants.SNI_HOST_NAME, name.getBytes(US_ASCII)) {}));
            if (!jdkCanCheck(name)) {
                parameters.setEndpointIdentificationAlgorithm("");
            }
            handler.engine().setSSLParameters(parameters);
        }
        return handler;
    }

    /** Checks the backend's name where the handshake could not. It must be called before a request is sent. */
    public void checkName(SslHandler shaken) throws SSLException, CertificateException {
        String name = shaken.engine().getPeerHost();
        if (rules.verifies() && !jdkCanCheck(name)) {
            var certificate = (X509Certificate) shaken.engine().getSession().getPeerCertificates()[0];
            if (!CertificateNames.of(certificate).cover(name)) {
                throw new CertificateException("its certificate is not for " + name);
            }
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ClientTls that && rules.equals(that.rules);
    }

    @Override
    public int hashCode() {
        return rules.hashCode();
    }

    private static boolean isAddress(String name) {
        return NetUtil.isValidIpV4Address(name) || NetUtil.isValidIpV6Address(name);
    }

    /** The JDK matches no certificate to a name with an underscore, which Docker Compose's names often have. */
    private static boolean jdkCanCheck(String name) {
        return name.indexOf('_') < 0;
    }

    private static SslContext context(Rules rules, String protocol) throws SSLException {
        var builder = SslContextBuilder.forClient()
                .protocols(Tls.PROTOCOLS)
                .ciphers(Tls.CIPHERS, SupportedCipherSuiteFilter.INSTANCE)
                .applicationProtocolConfig(Tls.offering(protocol));
        if (!rules.verifies()) {
            builder.trustManager(InsecureTrustManagerFactory.INSTANCE).endpointIdentificationAlgorithm(null);
        } else if (!rules.authorities().isEmpty()) {
            builder.trustManager(rules.authorities());
        }
        return builder.build();
    }
}
