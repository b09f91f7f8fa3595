package dev.tailcut.proxy;

import static dev.tailcut.proxy.Wire.chunk;
import static dev.tailcut.proxy.Wire.get;
import static dev.tailcut.proxy.Wire.head;
import static dev.tailcut.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tailcut.proxy.backend.Backend;
import java.io.IOException;
import java.util.concurrent.CopyOnWriteArrayList;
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

    private Wire secureClient(String... protocols) throws Exception {
        return closing(new Wire(TestTls.connect(address, "localhost", protocols)));
    }
}
