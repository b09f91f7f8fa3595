package dev.tailcut.proxy;

import static dev.tailcut.proxy.Wire.chunk;
import static dev.tailcut.proxy.Wire.head;
import static dev.tailcut.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;
import dev.tailcut.proxy.Wire.Message;
import dev.tailcut.proxy.api.Result;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Http2ClientTest extends ProxyHarness {
    @Test
    void aRequestCrossesToHttp1AndItsAnswerBack() throws IOException {
        keys = "via: true";
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, true, "GET", "/a%2Fb//c?d=|", "cookie: a=1", "cookie: b=2");

        Wire upstream = backend.accept();
        Message seen = upstream.read();
        upstream.send(head("HTTP/1.1 200 OK", CHUNKED, "Keep-Alive: 5", "X-Mixed-Case: v") + chunk("hi")
                + "0\r\nSum: 7\r\n\r\n");
        Frames.Frame answer = client.readMessage();

        assertThat(seen.firstLine()).isEqualTo("GET /a%2Fb//c?d=| HTTP/1.1");
        assertThat(seen.fields())
                .contains("host: site.test", "cookie: a=1; b=2", "via: 2 tailcut")
                .noneMatch(field -> field.matches("(?i)(transfer|content|x-http2).*"));
        assertThat(answer.fields()).containsExactly(":status: 200", "x-mixed-case: v", "via: 1.1 tailcut", "sum: 7");
        assertThat(answer.payload()).isEqualTo("hi");
    }

    @Test
    void streamsAreAnsweredInAnyOrderAndABodyOfUnknownLengthIsChunked() throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, true, "HEAD", "/slow");
        Wire slow = backend.acceptRequest();
        client.request(3, false, "POST", "/quick").data(3, false, "a").data(3, true, "b");

        Wire quick = backend.accept();
        assertThat(quick.read().body()).isEqualTo("ab");
        quick.send(response(200, "first"));
        assertThat(client.readMessage().stream()).isEqualTo(3);

        slow.send(head("HTTP/1.1 200 OK", "Content-Length: 9"));
        assertThat(client.readMessage().fields()).contains("content-length: 9");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "GET|/a b|x: y", "GET|/|x: a\r\nInjected: b", "GET / HTTP/1.1\r\nX:|/|x: y", "GET|http://b/|x: y",
                        "GET|/|host: other.test",
                "GET|/|transfer-encoding: chunked", "POST|/|content-length: 5", "GET|/|X: upper", "GET|/|a b: c",
                        "GET|/|connection: upgrade"
            })
    void whatHttp1CouldMisreadReachesNoBackendAndSparesTheConnection(String parts) throws IOException {
        RawBackend backend = startWithOneBackend();
        String[] bad = parts.split("\\|");
        Frames client = Frames.client(client()).request(1, true, bad[0], bad[1], bad[2]);

        Frames.Frame refusal = client.read();
        assertThat(refusal.type() == Frames.RST_STREAM || refusal.fields().contains(":status: 400"))
                .as("%s", refusal)
                .isTrue();

        client.request(3, true, "GET", "/next");
        assertThat(backend.accept().read().target()).isEqualTo("/next");
    }

    @Test
    void aResetStreamCancelsItsCopies() throws IOException {
        RawBackend first = backend();
        RawBackend second = backend();
        start(Plan.of(Policy.CANCEL_ON_COMPLETE, 2), first, second);
        Frames client = Frames.client(client()).request(1, true, "GET", "/");
        List<Wire> copies = List.of(first.acceptRequest(), second.acceptRequest());

        client.send(Frames.RST_STREAM, 0, 1, Frames.word(8));

        assertThat(List.of(copies.get(0).closedByPeer(), copies.get(1).closedByPeer()))
                .containsOnly(true);
        assertThat(results).containsExactly(Result.CLIENT_LEFT);
    }

    @Test
    void aBodyCutShortResetsItsStream() throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, true, "GET", "/");

        backend.acceptRequest()
                .send(head("HTTP/1.1 200 OK", CHUNKED) + chunk("part"))
                .close();

        Frames.Frame frame = client.read();
        for (; frame.type() != Frames.RST_STREAM; frame = client.read()) {
            assertThat(frame.ends()).isFalse();
        }
        assertThat(frame.errorCode()).isEqualTo(2);
    }

    @Test
    void anEarlyAnswerEndsTheUploadWithoutAnError() throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, false, "PUT", "/", "expect: 100-continue");
        assertThat(client.read().fields()).containsExactly(":status: 100");

        Wire upstream = backend.accept();
        upstream.readHead();
        upstream.send(response(413, "no"));

        assertThat(client.readMessage().payload()).isEqualTo("no");
        assertThat(client.read().errorCode()).isZero();
    }

    @Test
    void aDrainSaysGoAwayAndFinishesTheOpenStreams() throws Exception {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, true, "GET", "/");
        Wire upstream = backend.acceptRequest();

        Future<Integer> cutOff = inBackground(() -> proxy.drain(Duration.ofSeconds(20)));
        assertThat(client.read().type()).isEqualTo(Frames.GOAWAY);
        upstream.send(response(200, "finished"));

        assertThat(client.readMessage().payload()).isEqualTo("finished");
        assertThat(cutOff.get()).isZero();
    }

    @Test
    void anIdleConnectionIsToldToGo() throws IOException {
        keys = "idle-timeout: 300ms";
        startWithOneBackend();
        Frames client = Frames.client(client());

        assertThat(client.read().type()).isEqualTo(Frames.GOAWAY);
        assertThat(client.wire.closedByPeer()).isTrue();
    }
}
