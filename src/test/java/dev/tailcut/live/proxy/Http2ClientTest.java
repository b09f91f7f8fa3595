package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.live.proxy.Wire.Message;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.Result;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class Http2ClientTest extends ProxyHarness {
    private static final int UPLOAD_BYTES = 5 << 20;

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

    @ParameterizedTest
    @CsvSource({"POST, ab, 2", "POST, '', 0", "PUT, , 0", "GET, '',", "GET, ,"})
    void aRequestHeldWholeHasALengthInHttp1(String method, String body, String length) throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames.client(client()).inOneWrite(client -> {
            client.request(1, body == null, method, "/");
            return body == null ? client : client.data(1, true, body);
        });
        Message seen = backend.accept().read();

        assertThat(seen.field("Content-Length")).isEqualTo(length);
        assertThat(seen.field("Transfer-Encoding")).isNull();
        assertThat(seen.body()).isEqualTo(body == null ? "" : body);
    }

    @Test
    void aRequestWithTrailersIsChunkedEvenWhenWhole() throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames.client(client())
                .inOneWrite(client -> client.request(1, false, "POST", "/")
                        .data(1, false, "ab")
                        .headers(1, true, "sum: 7"));
        Message seen = backend.accept().read();

        assertThat(List.of(seen.body(), seen.field("sum"))).containsExactly("ab", "7");
    }

    @ParameterizedTest
    @CsvSource({"204, '',", "205, hello, 0", "304, '', 5"})
    void aStatusWithoutContentDeclaresNone(int status, String body, String length) throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, true, "GET", "/");
        backend.acceptRequest().send(head("HTTP/1.1 " + status + " Reason", "Content-Length: 5") + body);
        Frames.Frame answer = client.readMessage();

        assertThat(answer.payload()).isEmpty();
        assertThat(answer.fields())
                .filteredOn(field -> field.startsWith("content-length"))
                .isEqualTo(length == null ? List.of() : List.of("content-length: " + length));
    }

    @Test
    void anUploadSoonMovesMebibytesInEachRoundTripAndGivesItsWindowBack() throws Exception {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client());
        // The third would get a smaller window if the first two had kept theirs.
        for (int stream = 1; stream <= 5; stream += 2) {
            client.request(stream, false, "PUT", "/", "content-length: " + UPLOAD_BYTES);
            Wire upstream = backend.accept();
            Future<Integer> received = inBackground(() -> upstream.read().body().length());
            int widest = 0;
            for (int sent = 0; sent < UPLOAD_BYTES; ) {
                int burst = client.fill(stream, Math.min(client.credit(stream), UPLOAD_BYTES) - sent);
                sent += burst;
                widest = Math.max(widest, burst);
                client.roundTrip();
            }
            client.data(stream, true, "");

            assertThat(received.get()).isEqualTo(UPLOAD_BYTES);
            assertThat(widest).isBetween(3 << 20, 4 << 20);
            upstream.send(response(200, "", "Connection: close"));
            client.readMessage();
        }
    }

    @Test
    void uploadsThatAreNotTakenGetBoundedWindowsTogether() throws IOException {
        slots = 1;
        keys = "max-replay-size: 512KiB";
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, true, "GET", "/holds-the-slot");
        backend.acceptRequest();
        long credit = 0;
        for (int stream = 3; stream < 43; stream += 2) {
            client.request(stream, false, "PUT", "/");
            int sent = 0;
            while (sent < 512 << 10) {
                sent += client.fill(stream, Math.min(client.credit(stream), 512 << 10) - sent);
                client.roundTrip();
            }
            credit += client.credit(stream) - sent;
        }

        assertThat(credit).isBetween(8L << 20, (16L << 20) + 20 * 65_535);
        client.wire.close();
        until(() -> pool.occupancy().queued() == 0);
    }

    @Test
    void ordinaryCancellationsAndResponsesCutShortSpareTheConnection() throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client());
        int stream = 1;
        for (int i = 0; i < 210; i++, stream += 2) {
            client.request(stream, true, "GET", "/");
            backend.acceptRequest().send(head("HTTP/1.1 200 OK", CHUNKED)).close();
            assertThat(List.of(client.read().type(), client.read().type()))
                    .containsExactly(Frames.HEADERS, Frames.RST_STREAM);
        }
        for (int i = 0; i < 1_000; i++, stream += 2) {
            cancelled(client, stream, true);
        }

        client.roundTrip();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFloodOfResetsEndsTheConnectionOnceItsOpenStreamsHaveFinished(boolean byClient) throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, true, "GET", "/");
        Wire upstream = backend.acceptRequest();
        var goAways = new ArrayList<Integer>();
        for (int stream = 3; stream < 2 * 2_500; ) {
            // In bursts below max-streams, so that no stream is refused for that.
            for (int i = 0; i < 50; i++, stream += 2) {
                cancelled(client, stream, byClient);
            }
            client.send(Frames.PING, 0, 0, "12345678");
            for (Frames.Frame frame = client.read(); frame.type() != Frames.PING; frame = client.read()) {
                if (frame.type() == Frames.GOAWAY) {
                    goAways.add(frame.errorCode());
                }
            }
        }
        upstream.send(response(200, "finished"));

        assertThat(goAways).containsExactly(0);
        assertThat(client.readMessage().payload()).isEqualTo("finished");
        assertThat(client.wire.closedByPeer()).isTrue();
        // The rest of the burst that passes the limit may still be taken.
        assertThat(results.size()).isBetween(2_000, 2_052);
    }

    @Test
    void aResponseThatTheClientNeverTakesCountsAsAStreamTimeout() throws IOException {
        keys = "stream-timeout: 100ms";
        RawBackend backend = startWithOneBackend();
        // With a window of 0 the whole response waits in tailcut.
        Frames client = Frames.client(client())
                .send(Frames.SETTINGS, 0, 0, "\0\4" + Frames.word(0))
                .request(1, true, "GET", "/");
        backend.acceptRequest().send(response(200, "unread"));

        assertThat(List.of(client.read().type(), client.read().type()))
                .containsExactly(Frames.HEADERS, Frames.RST_STREAM);
        assertThat(limits).containsExactly(Limit.STREAM_TIMEOUT);
    }

    /** Begins a request that waits for its body, and resets it, or else makes tailcut do so by an illegal frame. */
    private static void cancelled(Frames frames, int stream, boolean byClient) throws IOException {
        frames.inOneWrite(client -> client.request(stream, false, "GET", "/")
                .send(byClient ? Frames.RST_STREAM : Frames.WINDOW_UPDATE, 0, stream, Frames.word(byClient ? 8 : 0)));
    }
}
