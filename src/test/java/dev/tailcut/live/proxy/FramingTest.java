package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.proxy.Wire.Message;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Where messages begin and end. */
class FramingTest extends ProxyHarness {
    @ParameterizedTest
    @ValueSource(strings = {"Content-Length: 1234", CHUNKED, "Cache-Control: no-cache"})
    void aResponseToHeadHasNoBodyWhateverItsFieldsSay(String field) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(request("HEAD", "/"));
        Wire upstream = backend.acceptRequest().send(head("HTTP/1.1 103 Early Hints") + head("HTTP/1.1 200 OK", field));

        assertThat(client.readHead().field("Content-Length")).isEqualTo(field.endsWith("1234") ? "1234" : null);
        assertStillInStep(client, upstream);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "204 No Content",
                "204 No Content\r\nContent-Length: 0",
                "205 Reset Content\r\nContent-Length: 0",
                "304 Not Modified",
                "304 Not Modified\r\nContent-Length: 99",
                "304 Not Modified\r\n" + CHUNKED
            })
    void aBodilessStatusEndsAtItsHead(String status) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        Wire upstream = backend.acceptRequest().send(head("HTTP/1.1 " + status));

        Message response = client.readHead();
        assertThat(response.firstLine())
                .isEqualTo("HTTP/1.1 " + status.lines().findFirst().orElseThrow());
        assertThat(response.field("Transfer-Encoding")).isNull();
        assertStillInStep(client, upstream);
    }

    @ParameterizedTest
    @ValueSource(strings = {"\r\n", CHUNKED + "\r\n\r\n" + LAST_CHUNK})
    void a205WithoutALengthGetsOneAndDoesNotHang(String rest) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        backend.acceptRequest().send("HTTP/1.1 205 Reset Content\r\n" + rest);

        assertThat(client.readHead().field("Content-Length")).isEqualTo("0");
        assertThat(outcomes(0)).containsExactly(Outcome.OK);
    }

    @Test
    void bytesAfterAResponseNeverReachTheNextRequest() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        Wire upstream = backend.acceptRequest().send(response(200, "one") + response(200, "smuggled"));

        assertThat(client.read().body()).isEqualTo("one");
        assertThat(upstream.closedByPeer()).isTrue();
        client.send(get("/"));
        backend.acceptRequest().send(response(200, "two"));
        assertThat(client.read().body()).isEqualTo("two");
    }

    @Test
    void expectContinueIsAnsweredOnceAndForwarded() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(request("POST", "/", "Expect: 100-continue", "Content-Length: 4"));

        assertThat(client.readHead().status()).isEqualTo(100);
        client.send("data");
        Wire upstream = backend.accept();
        Message sent = upstream.read();
        upstream.send(head("HTTP/1.1 100 Continue") + response(201, "made"));

        assertThat(sent.body()).isEqualTo("data");
        assertThat(sent.field("Expect")).isEqualTo("100-continue");
        assertThat(client.read().status()).isEqualTo(201);
        assertStillInStep(client, upstream);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void earlyHintsPassOnlyWhenConfigured(boolean configured) throws IOException {
        earlyHints = configured;
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        Wire upstream = backend.acceptRequest()
                .send(head("HTTP/1.1 103 Early Hints", "Link: </a.css>") + response(200, "page"));

        if (configured) {
            assertThat(client.readHead().field("Link")).isEqualTo("</a.css>");
        }
        assertThat(client.read().body()).isEqualTo("page");
        assertStillInStep(client, upstream);
    }

    @Test
    void anHttp10ClientGetsNoChunksAndNoHints() throws IOException {
        earlyHints = true;
        RawBackend backend = startWithOneBackend();
        Wire client = client().send("GET /old HTTP/1.0\r\n\r\n");
        Wire upstream = backend.accept();
        Message sent = upstream.read();
        upstream.send(head("HTTP/1.1 103 Early Hints") + head("HTTP/1.1 200 OK", CHUNKED) + chunk("ab") + chunk("c")
                + "0\r\nSum: 1\r\n\r\n");

        assertThat(sent.firstLine()).isEqualTo("GET /old HTTP/1.1");
        assertThat(sent.field("Host"))
                .isEqualTo("localhost:" + backend.address().getPort());
        Message response = client.read();
        assertThat(response.status()).isEqualTo(200);
        assertThat(response.field("Transfer-Encoding")).isNull();
        assertThat(response.body()).isEqualTo("abc");
    }

    @Test
    void anHttp10ClientIsKeptAliveOnlyIfItAsks() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send("GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\n");
        Wire upstream = backend.acceptRequest().send(response(200, "one"));
        assertThat(client.read().field("Connection")).isEqualTo("keep-alive");

        client.send("GET / HTTP/1.0\r\n\r\n");
        upstream.read();
        upstream.send(response(200, "two"));

        assertThat(client.read().body()).isEqualTo("two");
        assertThat(client.closedByPeer()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"HTTP/1.0 200 OK", "HTTP/1.1 200 OK\r\nConnection: close\r\nConnection: close"})
    void aCloseDelimitedBodyIsChunkedSoThatTheClientStaysConnected(String start) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client();
        for (int round = 0; round < 2; round++) {
            client.send(get("/"));
            backend.acceptRequest().send(head(start) + "until the close").close();

            Message response = client.read();
            assertThat(response.body()).isEqualTo("until the close");
            assertThat(response.field("Connection")).isNull();
        }
    }

    @Test
    void trailersPassBothWays() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(request("POST", "/", CHUNKED, "Trailer: Up") + chunk("in") + "0\r\nUp: 1\r\n\r\n");
        Wire upstream = backend.accept();
        Message sent = upstream.read();
        upstream.send(head("HTTP/1.1 200 OK", CHUNKED, "Trailer: Down") + chunk("out") + "0\r\nDown: 2\r\n\r\n");
        Message response = client.read();

        assertThat(List.of(sent.body(), sent.field("Up"))).containsExactly("in", "1");
        assertThat(List.of(response.body(), response.field("Down"), response.field("Trailer")))
                .containsExactly("out", "2", "Down");
        assertStillInStep(client, upstream);
    }

    @ParameterizedTest
    @EnumSource(Transport.class)
    void pipelinedRequestsAreAnsweredInOrderEvenAfterAHalfClose(Transport kind) throws IOException {
        RawBackend backend = startWithOneBackendOn(kind);
        var requests = new StringBuilder();
        for (int i = 0; i < 300; i++) {
            // Not POST, which would be given a new connection if this one had idled through a stall of the host.
            requests.append(
                    i % 3 == 0
                            ? request("OPTIONS", "/" + i, "Content-Length: 2") + "hi"
                            : get("/" + i, "Pad: " + "x".repeat(500)));
        }
        Wire client = client();
        inBackground(() -> {
            client.send(requests.toString()).halfClose();
            return null;
        });

        Wire upstream = backend.accept();
        for (int i = 0; i < 300; i++) {
            upstream.send(response(200, upstream.read().target()));
            assertThat(client.read().body()).isEqualTo("/" + i);
        }
        assertThat(client.closedByPeer()).isTrue();
    }

    @Test
    void aClientThatHalfClosesStillGetsASlowAnswerWhole() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        client.halfClose();
        Wire upstream = backend.acceptRequest();

        String opening = client.readBytes(3);
        upstream.send(response(200, "late"));

        assertThat(opening + client.readToEnd())
                .startsWith("HTTP/1.1 200 Reason\r\n")
                .endsWith("\r\n\r\nlate");
    }
}
