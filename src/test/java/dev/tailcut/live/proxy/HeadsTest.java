package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.tailcut.live.proxy.Wire.Message;
import dev.tailcut.live.proxy.api.Result;
import io.netty.handler.codec.DateFormatter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What passes in a head, what is changed, and what is refused. */
class HeadsTest extends ProxyHarness {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "/a%2Fb/../c//d?x=%2f&y=%zz",
                "/wiki?titles=A|B&list[]=1&q={x}^`",
                "/caf\u00c3\u00a9/\u00ff\u0080\u0085\u00a0?\u00e9",
                "/?",
                "http://other.test?q",
                "*"
            })
    void theTargetPassesByteForByte(String target) throws IOException {
        RawBackend backend = startWithOneBackend();
        client().send(request("OPTIONS", target));

        assertThat(backend.accept().read().firstLine()).isEqualTo("OPTIONS " + target + " HTTP/1.1");
    }

    @Test
    void endToEndFieldsPassInOrderAndHopByHopOnesDoNot() throws IOException {
        keys = "via: true";
        RawBackend backend = startWithOneBackend();
        String[] kept = {
            "X-MiXed: caf\u00c3\u00a9 \u00ff",
            "Set-Cookie: a=1; Expires=Thu, 01 Jan 2099",
            "X-Empty: ",
            "Set-Cookie: b=2"
        };
        String hops = "Connection: keep-alive, X-Hop\r\nX-Hop: 1\r\nKeep-Alive: timeout=5\r\nTE: trailers\r\n"
                + "Proxy-Connection: keep-alive\r\nUpgrade: unasked\r\nVia: 1.1 edge";
        Wire client = client().send(get("/", String.join("\r\n", kept), hops));
        Wire upstream = backend.accept();
        Message sent = upstream.read();
        upstream.send(response(200, "", String.join("\r\n", kept), hops));

        for (Message message : List.of(sent, client.read())) {
            assertThat(message.fields()).containsSequence(kept);
            assertThat(message.field("Via")).isEqualTo("1.1 edge,1.1 tailcut");
            assertThat(List.of("Connection", "X-Hop", "Keep-Alive", "TE", "Proxy-Connection", "Upgrade"))
                    .allMatch(name -> message.field(name) == null);
        }
    }

    @Test
    void forwardingFieldsAreOursAndARequestWithoutABodyGainsNone() throws IOException {
        RawBackend backend = startWithOneBackend();
        client().send(request(
                "POST", "/", "X-Forwarded-For: 203.0.113.9", "X-Forwarded-Proto: https", "Tailcut-Copy: 7"));

        Message sent = backend.accept().read();

        assertThat(sent.field("Host")).isEqualTo("site.test");
        assertThat(sent.field("X-Forwarded-For")).isEqualTo("127.0.0.1");
        assertThat(sent.field("X-Forwarded-Proto")).isEqualTo("http");
        assertThat(sent.field("X-Forwarded-Host")).isEqualTo("site.test");
        assertThat(sent.field("Tailcut-Copy")).isEqualTo("1");
        assertThat(sent.field("Via")).isNull();
        assertThat(sent.field("Content-Length")).isNull();
        assertThat(sent.field("Transfer-Encoding")).isNull();
    }

    @ParameterizedTest
    @CsvSource({"127.0.0.0/8, true", "'[::1, 127.0.0.1]', true", "10.0.0.0/8, false"})
    void forwardingFieldsAreBelievedOnlyFromATrustedProxy(String proxies, boolean believed) throws IOException {
        keys = "trusted-proxies: " + proxies.replace("::1", "'::1'");
        RawBackend backend = startWithOneBackend();
        client().send(get(
                "/",
                "X-Forwarded-For: 192.0.2.1",
                "X-Forwarded-Proto: https",
                "X-Forwarded-Port: 1",
                "X_Forwarded_Host: b",
                "Forwarded: for=192.0.2.1",
                "x-real-ip: 192.0.2.1",
                "X_Real_IP: 192.0.2.1",
                "True-Client-IP: 192.0.2.1"));

        Message seen = backend.accept().read();

        assertThat(seen.field("X-Forwarded-For")).isEqualTo(believed ? "192.0.2.1, 127.0.0.1" : "127.0.0.1");
        assertThat(seen.field("X-Forwarded-Proto")).isEqualTo(believed ? "https" : "http");
        assertThat(List.of(
                        "X-Forwarded-Port",
                        "X_Forwarded_Host",
                        "Forwarded",
                        "X-Real-IP",
                        "X_Real_IP",
                        "True-Client-IP"))
                .allMatch(name -> seen.all(name).size() == (believed ? 1 : 0));
    }

    @ParameterizedTest
    @CsvSource({
        "'', http://other.test:81/a, http://other.test:81/a, other.test:81, other.test:81",
        "backend-host: inner.test, /a, /a, inner.test, site.test",
        "backend-host: inner.test, http://other.test/a, /a, inner.test, other.test",
        "backend-host: auto, /a, /a, localhost:PORT, site.test"
    })
    void anAbsoluteTargetOrThePoolSetsTheHost(String key, String target, String sent, String host, String forwarded)
            throws IOException {
        keys = key;
        RawBackend backend = startWithOneBackend();
        client().send(get(target));

        Message seen = backend.accept().read();

        assertThat(List.of(seen.target(), seen.field("Host"), seen.field("X-Forwarded-Host")))
                .containsExactly(
                        sent, host.replace("PORT", "" + backend.address().getPort()), forwarded);
    }

    @Test
    void anOfferOfTlsOrHttp2IsDeclinedAndAnyOtherPasses() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/", "Connection: Upgrade", "Upgrade: TLS/1.2, HTTP/2.0, h2c"));
        Wire upstream = backend.accept();
        assertThat(upstream.read().field("Upgrade")).isNull();
        upstream.send(response(426, "", "Connection: Upgrade", "Upgrade: websocket"));
        Message required = client.read();
        assertThat(List.of(required.field("Connection"), required.field("Upgrade")))
                .containsExactly("Upgrade", "websocket");

        client.send(get("/", "Connection: Upgrade", "Upgrade: TLS/1.2, websocket"));

        assertThat(upstream.read().field("Upgrade")).isEqualTo("websocket");
    }

    @Test
    void bothSidesSpeakIpv6() throws IOException {
        loopback = InetAddress.getByName("::1");
        assumeTrue(NetworkInterface.getByInetAddress(loopback) != null);
        RawBackend backend = closing(new RawBackend(new ServerSocket(0, 50, loopback)));
        start(ONE_COPY, backend);
        client().send(head("GET / HTTP/1.0"));

        Message seen = backend.accept().read();

        assertThat(seen.field("X-Forwarded-For")).isEqualTo("::1");
        assertThat(seen.field("Host")).startsWith("[");
    }

    @Test
    void theConnectionFieldCannotRemoveTheFramingOrTheHost() throws IOException {
        RawBackend backend = startWithOneBackend();
        String hidden = get("/smuggled");
        client().send(request("POST", "/", "Connection: Content-Length, Host", "Content-Length: " + hidden.length())
                + hidden);

        Message sent = backend.accept().read();

        assertThat(sent.body()).isEqualTo(hidden);
        assertThat(sent.field("Host")).isEqualTo("site.test");
    }

    @ParameterizedTest
    @ValueSource(ints = {16 * 1024, 63 * 1024})
    void largeCookiesPassBothWays(int size) throws IOException {
        RawBackend backend = startWithOneBackend();
        String cookie = "c=" + "v".repeat(size);
        Wire client = client().send(get("/", "Cookie: " + cookie));
        Wire upstream = backend.accept();

        assertThat(upstream.read().field("Cookie")).isEqualTo(cookie);
        upstream.send(response(200, "", "Set-Cookie: " + cookie));
        assertThat(client.read().field("Set-Cookie")).isEqualTo(cookie);
    }

    @Test
    void aHeadPastTheLimitIsRefused() throws IOException {
        startWithOneBackend();

        assertThat(client().send(get("/", "Cookie: " + "v".repeat(70_000)))
                        .read()
                        .status())
                .isEqualTo(431);
        assertThat(client().send(get("/" + "v".repeat(70_000))).read().status()).isEqualTo(414);
    }

    static Stream<String> malformed() {
        return Stream.of(
                request("POST", "/", "Content-Length: 5", CHUNKED) + LAST_CHUNK,
                request("POST", "/", "Content-Length: 1", "Content-Length: 2") + "ab",
                request("POST", "/", "Content-Length: 1, 1") + "a",
                request("POST", "/", "Content-Length: +1") + "a",
                request("POST", "/", "Content-Length: -1"),
                request("POST", "/", "Content-Length: 0x1") + "a",
                request("POST", "/", "Content-Length: 99999999999999999999"),
                request("POST", "/", "Transfer-Encoding: gzip"),
                request("POST", "/", "Transfer-Encoding: chunked, identity") + LAST_CHUNK,
                request("POST", "/", "Transfer-Encoding: xchunked") + LAST_CHUNK,
                request("POST", "/", CHUNKED, CHUNKED) + LAST_CHUNK,
                request("POST", "/", "Transfer-Encoding : chunked") + LAST_CHUNK,
                request("POST", "/", "Transfer-Encoding:", " chunked") + LAST_CHUNK,
                request("POST", "/", CHUNKED) + "zz\r\nab\r\n" + LAST_CHUNK,
                request("POST", "/", CHUNKED) + "2\r\nabc\r\n" + LAST_CHUNK,
                request("POST", "/", CHUNKED) + "2\nab\n0\n\n",
                request("GET", "/", CHUNKED) + "-1\r\n" + LAST_CHUNK,
                head("POST / HTTP/1.0", CHUNKED) + LAST_CHUNK,
                head("POST / HTTP/1.0", "Content-Length: 1", "Content-Length: 2") + "ab",
                get("/", "Sec-WebSocket-Key1: 1", "Sec-WebSocket-Key2: 2") + "12345678",
                get("/", "X-Folded: a", "\tb"),
                get("/", "No colon"),
                get("/", "X-Null: a\0b"),
                get("/", "X-Return: a\rb"),
                get("/", "Host: second.test"),
                head("GET / HTTP/1.1"),
                head("GET / HTTP/1.1", "Host: a b"),
                get("/a b"),
                get("/a\u0001b"),
                get("relative"),
                get("*"),
                get("/a#fragment"),
                get("a/b?to=http://site.test/"),
                get("ftp://site.test/"),
                get("http:///path"),
                get("http://user@site.test/"),
                get("http://site.test:port/"),
                head("GET / HTTP/2.0", "Host: a"),
                head("G\"T / HTTP/1.1", "Host: a"),
                "nonsense\r\n\r\n");
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("malformed")
    void aMalformedRequestGets400AndReachesNoBackend(String bytes) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(bytes + get("/behind"));

        Message refusal = client.read();
        assertThat(refusal.status()).isEqualTo(400);
        assertThat(DateFormatter.parseHttpDate(refusal.field("Date"))).isNotNull();
        assertThat(client.closedByPeer()).isTrue();
        assertThat(backend.hasNewConnection()).isFalse();
        assertThat(results).containsExactly(Result.BAD_REQUEST);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "garbage\r\n\r\n",
                "HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab",
                "HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n",
                "HTTP/1.1 101 Switching Protocols\r\nUpgrade: unasked\r\n\r\n"
            })
    void aMalformedResponseGives502(String bytes) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        backend.acceptRequest().send(bytes);

        assertThat(client.read().status()).isEqualTo(502);
    }
}
