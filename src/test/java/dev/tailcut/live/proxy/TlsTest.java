package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tailcut.live.proxy.backend.Backend;
import java.io.EOFException;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TlsTest extends ProxyHarness {
    private static final String LISTENER =
            "tls-cert: [%1$slocalhost.pem, %1$sother.pem]; tls-key: [%1$slocalhost.key, %1$sother.key]"
                    .formatted(TestTls.FILES);
    private static final String TRUSTING = "backend-ca: " + TestTls.FILES + "ca.pem";

    @Test
    void eachNameGetsItsCertificate() throws Exception {
        keys = LISTENER;
        startWithOneBackend();

        assertThat(TestTls.subjectAt(address, "www.other.test")).isEqualTo("CN=other");
        assertThat(TestTls.subjectAt(address, "unknown.test")).isEqualTo("CN=localhost");
    }

    @Test
    void pipelinedRequestsAreServedAndTheBackendIsToldOfTheTls() throws Exception {
        keys = LISTENER;
        RawBackend backend = startWithOneBackend();
        Wire client = secureClient("http/1.1").send(get("/1") + get("/2"));

        Wire upstream = backend.accept();
        assertThat(upstream.read().field("X-Forwarded-Proto")).isEqualTo("https");
        assertThat(upstream.send(response(200, "1")).read().target()).isEqualTo("/2");
        upstream.send(response(200, "2"));

        assertThat(client.read().body() + client.read().body()).isEqualTo("12");
    }

    @Test
    void alpnAgreesOnHttp2BothWays() throws Exception {
        keys = LISTENER + "; backend-protocol: h2; " + TRUSTING;
        scheme = "https";
        RawBackend backend = closing(TestTls.backend("h2"));
        start(ONE_COPY, backend);
        var socket = closing(TestTls.connect(address, "localhost", "h2", "http/1.1"));
        Frames client = Frames.client(new Wire(socket)).request(1, true, "GET", "/");

        Frames upstream = Frames.server(backend.accept(), 100);
        Frames.Frame seen = upstream.read();
        upstream.respond(seen.stream(), "secret");

        assertThat(socket.getApplicationProtocol()).isEqualTo("h2");
        assertThat(seen.fields()).contains(":scheme: https");
        assertThat(client.readMessage().payload()).isEqualTo("secret");
    }

    @ParameterizedTest
    @CsvSource({
        "'', 502",
        "backend-insecure: true, 200",
        "CA, 200",
        "CA; backend-server-name: wrong.test, 502",
        "CA; backend-protocol: h2, 502"
    })
    void aBackendMustProveItsNameUnlessItIsExcused(String rules, int status) throws Exception {
        keys = rules.replace("CA", TRUSTING);
        scheme = "https";
        RawBackend backend = closing(TestTls.backend());
        start(ONE_COPY, backend);
        var seen = new CopyOnWriteArrayList<String>();
        inBackground(() -> {
            Wire upstream = backend.accept();
            seen.add(upstream.read().target());
            return upstream.send(response(200, "secret"));
        });

        assertThat(client().send(get("/")).read().status()).isEqualTo(status);
        if (status == 502) {
            assertThat(seen).doesNotContain("/");
            assertThat(pool.backends().get(0).downReason()).isEqualTo(Backend.DownReason.REFUSING);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBodyThatEndsWithTheConnectionIsWholeOnlyIfItWas(boolean whole) throws Exception {
        keys = LISTENER;
        RawBackend backend = startWithOneBackend();
        Wire client = secureClient().send(head("GET / HTTP/1.0"));
        Wire upstream = backend.acceptRequest().send(head("HTTP/1.1 200 OK", CHUNKED) + chunk("part"));
        client.readHead();

        upstream.send(whole ? LAST_CHUNK : "").close();

        if (whole) {
            assertThat(client.readToEnd()).isEqualTo("part");
        } else {
            assertThatThrownBy(client::readToEnd).isInstanceOf(IOException.class);
        }
    }

    @Test
    void aWebSocketCrossesTlsOnBothSides() throws Exception {
        keys = LISTENER + "; " + TRUSTING;
        scheme = "https";
        RawBackend backend = closing(TestTls.backend());
        start(ONE_COPY, backend);
        Wire client = secureClient().send(get("/", "Connection: Upgrade", "Upgrade: websocket"));
        Wire upstream = backend.acceptRequest()
                .send(head("HTTP/1.1 101 Switching", "Connection: Upgrade", "Upgrade: websocket") + "down");

        client.readHead();

        assertThat(client.readBytes(4)).isEqualTo("down");
        client.send("up");
        assertThat(upstream.readBytes(2)).isEqualTo("up");
    }

    @ParameterizedTest
    @ValueSource(strings = {"GET / HTTP/1.1\r\nHost: a\r\n\r\n", "\26\3\1"})
    void plainTextOrAStalledHandshakeIsClosed(String bytes) throws Exception {
        keys = LISTENER + "; head-timeout: 300ms";
        RawBackend backend = startWithOneBackend();

        assertThat(client().send(bytes).readToEnd()).doesNotContain("HTTP");
        assertThat(backend.hasNewConnection()).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"TLSv1.3, true", "TLSv1.2, true", "TLSv1.3, false", "TLSv1.2, false"})
    void aBackendsBodyEndsAtCloseNotifyAndIsCutShortWithoutIt(String protocol, boolean notifies) throws Exception {
        keys = TRUSTING;
        scheme = "https";
        var server = closing(new ServerSocket(0, 50, loopback));
        start(ONE_COPY, new RawBackend(server));
        Wire client = client().send(get("/"));
        Socket plain = closing(server.accept());
        var secure = (SSLSocket) TestTls.context().getSocketFactory().createSocket(plain, null, false);
        secure.setEnabledProtocols(new String[] {protocol});
        var upstream = new Wire(secure);
        upstream.read();
        upstream.send(head("HTTP/1.1 200 OK") + "body");
        client.readHead();

        assertThat(client.readChunk()).isEqualTo("body");
        if (notifies) {
            // Like a server that waits for close_notify in return, it leaves the socket open.
            inBackground(() -> closeOnlyTls(secure));
            assertThat(client.readChunk()).isEmpty();
        } else {
            plain.shutdownOutput();
            assertThatThrownBy(client::readChunk).isInstanceOf(EOFException.class);
        }
    }

    @ParameterizedTest
    @CsvSource({"TLSv1.3, http/1.1", "TLSv1.2, http/1.1", "TLSv1.3, h2", "TLSv1.3, ''"})
    void aClientsCloseNotifyEndsItsIdleConnection(String protocol, String speaks) throws Exception {
        keys = LISTENER;
        RawBackend backend = startWithOneBackend();
        SSLSocket secure = layeredClient(protocol);
        var client = new Wire(secure);
        if (speaks.equals("h2")) {
            Frames.client(client);
        } else if (!speaks.isEmpty()) {
            client.send(get("/"));
            backend.acceptRequest().send(response(200, ""));
            client.read();
        }

        inBackground(() -> closeOnlyTls(secure));

        until(() -> proxy.connections() == 0);
    }

    @Test
    void closeNotifyIsAHalfCloseInATunnel() throws Exception {
        keys = LISTENER;
        RawBackend backend = startWithOneBackend();
        SSLSocket secure = layeredClient("TLSv1.3");
        Wire client = new Wire(secure).send(get("/", "Connection: Upgrade", "Upgrade: websocket"));
        Wire upstream = backend.acceptRequest()
                .send(head("HTTP/1.1 101 Switching", "Connection: Upgrade", "Upgrade: websocket"));
        client.readHead();

        client.send("up").halfClose();

        assertThat(upstream.readToEnd()).isEqualTo("up");
        upstream.send("down").close();
        assertThat(client.readToEnd()).isEqualTo("down");
    }

    @ParameterizedTest
    @CsvSource({"web, web", "my_app, my_app", "web.test., web.test", "127.0.0.1, ''"})
    void anyNameButNoAddressIsSentAsSni(String name, String sent) throws Exception {
        keys = TRUSTING + "; backend-server-name: " + name;
        scheme = "https";
        RawBackend backend = startWithOneBackend();
        client().send(get("/"));
        Wire upstream = backend.accept();
        String record = upstream.readBytes(5);
        String hello = upstream.readBytes(record.charAt(3) << 8 | record.charAt(4));

        if (sent.isEmpty()) {
            assertThat(hello).doesNotContain(name);
        } else {
            assertThat(hello).contains("\0\0" + (char) sent.length() + sent);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "underscore.pem, my_app, 200",
        "underscore.pem, Web_1.my_net.test., 200",
        "underscore.pem, your_app, 502",
        "underscore.pem, a.b.my_net.test, 502",
        "ca.pem, my_app, 502"
    })
    void aNameWithAnUnderscoreIsCheckedLikeAnyOther(String authority, String name, int status) throws Exception {
        keys = "backend-ca: " + TestTls.FILES + authority + "; backend-server-name: " + name;
        scheme = "https";
        var sockets = TestTls.context("underscore.pem", "underscore.pem").getServerSocketFactory();
        RawBackend backend = closing(new RawBackend(sockets.createServerSocket(0, 50, loopback)));
        start(ONE_COPY, backend);
        inBackground(() -> backend.acceptRequest().send(response(200, "secret")));

        assertThat(client().send(get("/")).read().status()).isEqualTo(status);
    }

    @Test
    void aClientMayAskForANameWithAnUnderscore() throws Exception {
        keys = "tls-cert: [%1$srenewed.pem, %1$sunderscore.pem]".formatted(TestTls.FILES);
        startWithOneBackend();

        assertThat(TestTls.subjectAt(address, "my_app")).isEqualTo("CN=underscore");
    }

    @ParameterizedTest
    @ValueSource(strings = {"ed25519", "ed448", "rsa-pss"})
    void keysOfEveryKindServe(String kind) throws Exception {
        keys = "tls-cert: " + TestTls.FILES + kind + ".pem";
        startWithOneBackend();

        assertThat(TestTls.subjectAt(address, "localhost")).isEqualTo("CN=" + kind);
    }

    @Test
    void chaCha20IsOfferedButNeitherStaticRsaNorRenegotiation() throws Exception {
        keys = LISTENER;
        startWithOneBackend();

        for (String suite : List.of("TLS_CHACHA20_POLY1305_SHA256", "TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256")) {
            assertThat(clientWithOnly(suite).getSession().getCipherSuite()).isEqualTo(suite);
        }
        for (String suite : List.of("TLS_RSA_WITH_AES_128_GCM_SHA256", "TLS_RSA_WITH_AES_128_CBC_SHA")) {
            assertThatThrownBy(clientWithOnly(suite)::startHandshake).isInstanceOf(SSLException.class);
        }
        SSLSocket again = layeredClient("TLSv1.2");
        var client = new Wire(again);
        assertThatThrownBy(() -> {
                    again.startHandshake();
                    client.read();
                })
                .isInstanceOf(SSLException.class);
    }

    /** Sends close_notify. The JDK may then wait for the peer's, so this is for a background thread. */
    private static boolean closeOnlyTls(SSLSocket layered) throws IOException {
        layered.shutdownOutput();
        return true;
    }

    /** A client whose closing of TLS leaves its socket open. */
    private SSLSocket layeredClient(String protocol) throws Exception {
        Socket plain = closing(new Socket(address.getAddress(), address.getPort()));
        var secure = (SSLSocket) TestTls.context().getSocketFactory().createSocket(plain, "localhost", 0, false);
        secure.setEnabledProtocols(new String[] {protocol});
        secure.startHandshake();
        return secure;
    }

    private SSLSocket clientWithOnly(String suite) throws Exception {
        var socket = (SSLSocket) TestTls.context().getSocketFactory().createSocket(loopback, address.getPort());
        socket.setEnabledCipherSuites(new String[] {suite});
        return closing(socket);
    }

    private Wire secureClient(String... protocols) throws Exception {
        return closing(new Wire(TestTls.connect(address, "localhost", protocols)));
    }
}
