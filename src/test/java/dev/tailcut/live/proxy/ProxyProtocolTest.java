package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.live.proxy.api.Limit;
import java.io.IOException;
import java.net.Socket;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ProxyProtocolTest extends ProxyHarness {
    private static final String V1 = "PROXY TCP4 203.0.113.7 192.0.2.1 50000 443\r\n";
    private static final String V2_SIGNATURE = "0d0a0d0a000d0a515549540a";

    @BeforeEach
    void trustLoopback() {
        keys = "trusted-proxies: [127.0.0.1, 10.0.0.0/8]";
    }

    /** A client's own claim, 6.6.6.6, is believed only where the address that is left is itself trusted. */
    @Test
    void theHeaderNamesTheClientInOnePieceOrMany() throws IOException {
        String ipv6 = "20010db8" + "00".repeat(11) + "07";
        Map<String, String> forwardedFor = Map.of(
                V1,
                "203.0.113.7",
                "PROXY TCP6 2001:db8::7 ::1 50000 443\r\n",
                "2001:db8::7",
                "PROXY TCP4 10.1.1.1 192.0.2.1 50000 443\r\n",
                "6.6.6.6, 10.1.1.1",
                "PROXY UNKNOWN\r\n",
                "6.6.6.6, 127.0.0.1",
                version2("2111000c cb007107 c0000201 c350 01bb"),
                "203.0.113.7",
                version2("21110012 cb007107 c0000201 c350 01bb ea0003010203"),
                "203.0.113.7",
                version2("21210024" + ipv6 + ipv6 + "c350 01bb"),
                "2001:db8::7",
                version2("213100d8" + "00".repeat(216)),
                "6.6.6.6, 127.0.0.1",
                version2("20000000"),
                "6.6.6.6, 127.0.0.1",
                "",
                "6.6.6.6, 127.0.0.1");
        RawBackend backend = startWithOneBackend();

        for (var each : forwardedFor.entrySet()) {
            String bytes = each.getKey() + request("PROPFIND", "/", "X-Forwarded-For: 6.6.6.6");
            for (List<String> pieces : List.of(List.of(bytes), List.of(bytes.split("")))) {
                Wire client = client();
                for (String piece : pieces) {
                    client.send(piece);
                }
                Wire upstream = backend.accept();

                assertThat(upstream.read().field("X-Forwarded-For")).isEqualTo(each.getValue());
                upstream.send(response(200, "ok", "Connection: close"));
                assertThat(client.read().body()).isEqualTo("ok");
            }
        }
    }

    @Test
    void itComesBeforeTlsAndHttp2() throws Exception {
        keys += "; tls-cert: " + TestTls.FILES + "renewed.pem";
        RawBackend backend = startWithOneBackend();
        Socket plain = closing(new Socket(address.getAddress(), address.getPort()));
        new Wire(plain).send(V1);
        Socket secure = TestTls.context().getSocketFactory().createSocket(plain, "localhost", 0, true);

        Frames.client(new Wire(secure)).request(1, true, "GET", "/");

        assertThat(backend.accept().read().field("X-Forwarded-For")).isEqualTo("203.0.113.7");
    }

    @Test
    void neitherAStrangersHeaderNorASecondOneIsTaken() throws IOException {
        RawBackend backend = startWithOneBackend();
        assertThat(client().send(V1 + V1 + get("/")).read().status()).isEqualTo(400);

        reload("trusted-proxies: [10.0.0.0/8]");

        assertThat(client().send(V1 + get("/")).read().status()).isEqualTo(400);
        assertThat(backend.hasNewConnection()).isFalse();
    }

    @Test
    void aMalformedOrStalledHeaderClosesTheConnection() throws IOException {
        RawBackend backend = startWithOneBackend();
        for (String header : List.of(
                "PROXY TCP4 localhost 192.0.2.1 1 2\r\n",
                "PROXY TCP4 203.0.113.7 192.0.2.1 70000 2\r\n",
                "PROXY TCP4 203.0.113.7 192.0.2.1 1 2\n",
                "PROXY UNKNOWN " + "x".repeat(200) + "\r\n",
                version2("11110000"),
                version2("21410000"),
                version2("2113000c cb007107 c0000201 c350 01bb"),
                version2("21110004 cb007107"))) {
            assertThat(client().send(header + get("/")).closedByPeer()).isTrue();
        }
        assertThat(limits).isEmpty();

        reload(keys + "; head-timeout: 50ms");

        assertThat(client().send("PROXY TCP4 ").closedByPeer()).isTrue();
        assertThat(limits).containsExactly(Limit.HEAD_TIMEOUT);
        assertThat(backend.hasNewConnection()).isFalse();
    }

    @Test
    void bothEndsMustBeOfTheFamilyThatTheHeaderNames() throws IOException {
        RawBackend backend = startWithOneBackend();
        for (String line : List.of(
                "TCP4 2001:db8::7 ::1 1 2",
                "TCP4 ::ffff:203.0.113.7 192.0.2.1 1 2",
                "TCP4 203.0.113.7 ::1 1 2",
                "TCP4 203.0.113.7 localhost 1 2",
                "TCP4 203.0.113.7 192.0.2.1 1 70000",
                "TCP6 203.0.113.7 192.0.2.1 1 2",
                "TCP6 2001:db8::7 192.0.2.1 1 2",
                "TCP6 [2001:db8::7] ::1 1 2",
                "TCP6 fe80::7%1 ::1 1 2")) {
            assertThat(client().send("PROXY " + line + "\r\n" + get("/")).closedByPeer())
                    .as(line)
                    .isTrue();
        }

        // A balancer that listens on both families names its IPv4 clients in this way.
        client().send("PROXY TCP6 ::ffff:203.0.113.7 ::ffff:192.0.2.1 1 2\r\n" + get("/"));
        assertThat(backend.accept().read().field("X-Forwarded-For")).isEqualTo("203.0.113.7");
    }

    private static String version2(String hex) {
        return new String(HexFormat.of().parseHex(V2_SIGNATURE + hex.replace(" ", "")), ISO_8859_1);
    }
}
