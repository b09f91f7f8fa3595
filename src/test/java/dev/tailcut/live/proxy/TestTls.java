package dev.tailcut.live.proxy;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.tailcut.live.net.Pem;
import dev.tailcut.live.net.Tls;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;

/** The JDK's own TLS sockets, with the certificates among the test resources. */
public final class TestTls {
    public static final String FILES = "src/test/resources/tls/";

    /** The files that each hold a certificate which signs itself, and its key. */
    private static final List<String> SELF_SIGNED =
            List.of("ed25519.pem", "ed448.pem", "rsa-pss.pem", "underscore.pem");

    static {
        // A test's own server may shake hands before the product's does.
        Tls.configureJdk();
    }

    private TestTls() {}

    /** It trusts the tests' authority, and as a server it is localhost. */
    public static SSLContext context() throws GeneralSecurityException, IOException {
        return context("localhost.pem", "localhost.key");
    }

    static SSLContext context(String certificate, String key) throws GeneralSecurityException, IOException {
        // A PKCS #12 store would spend most of a test's time deriving keys from its empty password.
        var store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setCertificateEntry("ca", Pem.certificates(read("ca.pem")).get(0));
        for (String file : SELF_SIGNED) {
            store.setCertificateEntry(file, Pem.certificates(read(file)).get(0));
        }
        X509Certificate own = Pem.certificates(read(certificate)).get(0);
        store.setKeyEntry("own", Pem.keyOf(own, read(key)), new char[0], new X509Certificate[] {own});
        var trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(store);
        var keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(store, new char[0]);
        var context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return context;
    }

    public static SSLSocket connect(InetSocketAddress address, String name, String... protocols)
            throws GeneralSecurityException, IOException {
        var socket = (SSLSocket) context().getSocketFactory().createSocket(address.getAddress(), address.getPort());
        var parameters = socket.getSSLParameters();
        parameters.setServerNames(List.of(new SNIServerName(0, name.getBytes(US_ASCII)) {}));
        parameters.setApplicationProtocols(protocols);
        socket.setSSLParameters(parameters);
        socket.startHandshake();
        return socket;
    }

    public static String subjectAt(InetSocketAddress address, String name)
            throws GeneralSecurityException, IOException {
        try (SSLSocket socket = connect(address, name)) {
            return socket.getSession().getPeerPrincipal().getName();
        }
    }

    static RawBackend backend(String... protocols) throws GeneralSecurityException, IOException {
        var server = (SSLServerSocket)
                context().getServerSocketFactory().createServerSocket(0, 50, InetAddress.getLoopbackAddress());
        var parameters = server.getSSLParameters();
        parameters.setApplicationProtocols(protocols);
        server.setSSLParameters(parameters);
        return new RawBackend(server);
    }

    private static String read(String name) throws IOException {
        return Files.readString(Path.of(FILES, name));
    }
}
