package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.live.proxy.Wire.Message;
import java.io.EOFException;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class Http2BackendTest extends ProxyHarness {
    private static final String POST = request("POST", "/", "Content-Length: 4") + "once";

    @BeforeEach
    void speakHttp2() {
        keys = "backend-protocol: h2";
    }

    @Test
    void aRequestCrossesToHttp2AndItsAnswerBack() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/a%2Fb?c", "Connection: x-hop", "X-Hop: 1"));
        Frames upstream = Frames.server(backend.accept(), 100);

        Frames.Frame seen = upstream.read();
        upstream.headers(seen.stream(), false, ":status: 103").headers(seen.stream(), false, ":status: 200");
        upstream.data(seen.stream(), false, "hi").headers(seen.stream(), true, "grpc-status: 0");
        Message answer = client.read();

        assertThat(seen.ends()).isTrue();
        assertThat(seen.fields())
                .startsWith(":method: GET", ":scheme: http", ":authority: site.test", ":path: /a%2Fb?c")
                .noneMatch(field -> field.matches("(host|connection|x-hop).*"));
        assertThat(List.of(answer.body(), answer.field("grpc-status"), answer.field("Via")))
                .containsExactly("hi", "0", "2 tailcut");
    }

    @Test
    void cancellingResetsTheStreamAndKeepsTheConnectionUntilItsResetsAreSpent() throws IOException {
        keys += "; backend-max-resets: 3";
        RawBackend quick = backend();
        RawBackend slow = backend();
        start(Plan.of(Policy.CANCEL_ON_COMPLETE, 2), quick, slow);
        Wire client = client().send(get("/"));
        Frames winner = Frames.server(quick.accept(), 100);
        Frames loser = Frames.server(slow.accept(), 100);

        for (int round = 0; round < 3; round++) {
            int stream = loser.read().stream();
            winner.respond(winner.read().stream(), "won");
            Frames.Frame reset = loser.read();
            assertThat(List.of(reset.type(), reset.stream(), reset.errorCode()))
                    .containsExactly(Frames.RST_STREAM, stream, 8);
            assertThat(client.read().body()).isEqualTo("won");
            client.send(get("/"));
        }

        assertThat(loser.read().type()).isEqualTo(Frames.GOAWAY);
        Frames fresh = Frames.server(slow.accept(), 100);
        fresh.respond(fresh.read().stream(), "fresh");
        assertThat(client.read().body()).isEqualTo("fresh");
        assertThat(quick.hasNewConnection()).isFalse();
    }

    @Test
    void aBackendsLimitOnStreamsOpensAnotherConnection() throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, true, "GET", "/1").request(3, true, "GET", "/2");

        Frames first = Frames.server(backend.accept(), 1);
        Frames second = Frames.server(backend.accept(), 1);
        // Both are read before either is answered, since an answer would give the first connection room again.
        int onFirst = first.read().stream();
        int onSecond = second.read().stream();
        first.respond(onFirst, "ok");
        second.respond(onSecond, "ok");

        assertThat(List.of(client.readMessage().stream(), client.readMessage().stream()))
                .containsExactlyInAnyOrder(1, 3);
    }

    @Test
    void aRequestTakesAStreamThatCameFreeWhileItsNewConnectionWasOpening() throws IOException {
        RawBackend backend = startWithOneBackend();
        Frames client = Frames.client(client()).request(1, true, "GET", "/1").request(3, true, "GET", "/2");
        Frames first = Frames.server(backend.accept(), 1);
        Wire opening = backend.accept();
        first.respond(first.read().stream(), "one");
        assertThat(client.readMessage().payload()).isEqualTo("one");

        Frames.server(opening, 1);
        first.respond(first.read().stream(), "two");

        assertThat(client.readMessage().payload()).isEqualTo("two");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPostThatTheBackendDisownsIsSentAgain(boolean goAway) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(POST);
        Frames upstream = Frames.server(backend.accept(), 100);
        int stream = upstream.readMessage().stream();

        if (goAway) {
            upstream.send(Frames.GOAWAY, 0, 0, Frames.word(0) + Frames.word(0));
            upstream = Frames.server(backend.accept(), 100);
        } else {
            upstream.send(Frames.RST_STREAM, 0, stream, Frames.word(7));
        }
        Frames.Frame again = upstream.readMessage();
        upstream.respond(again.stream(), again.payload());

        assertThat(client.read().body()).isEqualTo("once");
    }

    @ParameterizedTest
    @ValueSource(strings = {"reset", "goaway", "close"})
    void aPostThatMayHaveBeenTakenUpIsNot(String how) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(POST);
        Frames upstream = Frames.server(backend.accept(), 100);
        int stream = upstream.readMessage().stream();

        if (how.equals("reset")) {
            upstream.send(Frames.RST_STREAM, 0, stream, Frames.word(2));
        } else {
            upstream.send(
                            how.equals("goaway") ? Frames.GOAWAY : Frames.PING,
                            0,
                            0,
                            Frames.word(stream) + Frames.word(0))
                    .wire
                    .close();
        }

        assertThat(client.read().status()).isEqualTo(502);
        assertThat(backend.hasNewConnection()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "half"})
    void aBodyShorterThanItsLengthIsNeverTakenForWhole(String body) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        Frames upstream = Frames.server(backend.accept(), 100);
        int stream = upstream.read().stream();

        upstream.headers(stream, false, ":status: 200", "content-length: 8").data(stream, true, body);

        assertThatThrownBy(client::read).isInstanceOf(EOFException.class);
    }

    @Test
    void anUpgradeFallsBackToHttp1() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/", "Connection: Upgrade", "Upgrade: websocket"));

        backend.acceptRequest()
                .send(head("HTTP/1.1 101 Switching", "Connection: Upgrade", "Upgrade: websocket") + "raw");

        assertThat(client.readHead().status()).isEqualTo(101);
        assertThat(client.readBytes(3)).isEqualTo("raw");
    }

    @Test
    void aHeadOverTheDeclaredLimitGets431AndCostsTheBackendNothing() throws IOException {
        RawBackend backend = backend();
        start(ONE_COPY, backend);
        Wire client = client().send(get("/large", "Cookie: " + "x".repeat(2_000)));
        Frames upstream = Frames.server(backend.accept(), "\0\6" + Frames.word(2_000));

        assertThat(client.read().status()).isEqualTo(431);
        client.send(get("/small"));
        assertThat(upstream.read().fields()).contains(":path: /small");
    }

    @ParameterizedTest
    @CsvSource({"9000, reset, 11, 431", "9000, goaway, 11, 431", "9000, reset, 2, 502", "10, reset, 11, 502"})
    void aLargeHeadThatBreaksAnUndeclaredLimitGets431(int size, String how, int error, int status) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/", "Cookie: " + "x".repeat(size)));
        Frames upstream = Frames.server(backend.accept(), 100);
        int stream = upstream.read().stream();
        if (how.equals("reset")) {
            upstream.send(Frames.RST_STREAM, 0, stream, Frames.word(error));
        } else {
            upstream.send(Frames.GOAWAY, 0, 0, Frames.word(stream) + Frames.word(error));
            upstream.wire.halfClose();
        }

        assertThat(client.read().status()).isEqualTo(status);
    }

    @Test
    void aStatusThatHttp1CannotCarryIsNoResponse() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        Frames upstream = Frames.server(backend.accept(), 100);
        upstream.headers(upstream.read().stream(), true, ":status: 2000");

        assertThat(client.read().status()).isEqualTo(502);
    }

    @Test
    void aDownloadsWindowGrowsToo() throws Exception {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        Frames upstream = Frames.server(backend.accept(), 100);
        int stream = upstream.read().stream();
        upstream.headers(stream, false, ":status: 200");
        int sent = upstream.fill(stream, upstream.credit(stream));
        upstream.roundTrip();

        assertThat(upstream.credit(stream)).isGreaterThan(500_000);
        upstream.data(stream, true, "");
        assertThat(client.read().body()).hasSize(sent);
    }

    @Test
    void aConnectionThatHasDiedIsLeftAndItsRequestSentAgain() throws IOException {
        keys += "; stall-timeout: 200ms";
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/first"));
        Frames dead = Frames.server(backend.accept(), 100);
        dead.respond(dead.read().stream(), "first");
        client.read();

        // Every other connection, a health check's too, answers whatever it is asked.
        inBackground(() -> {
            while (true) {
                Frames alive = Frames.server(backend.accept(), 100);
                inBackground(() -> {
                    while (true) {
                        alive.respond(alive.readMessage().stream(), "alive");
                    }
                });
            }
        });

        assertThat(client.send(get("/second")).read().body()).isEqualTo("alive");
        assertThat(client.send(POST).read().body()).isEqualTo("alive");
    }

    @Test
    void aSlowAnswerOnALiveConnectionIsProbedForAndAwaited() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        Frames upstream = Frames.server(backend.accept(), 100);
        int stream = upstream.read().stream();
        // Frames that come after the request, but do not answer it, only put the probe off.
        upstream.send(Frames.WINDOW_UPDATE, 0, 0, Frames.word(1));
        Frames.Frame probe = upstream.readAny();
        while (probe.type() != Frames.SETTINGS || probe.ends()) {
            probe = upstream.readAny();
        }
        upstream.respond(stream, "slow");

        assertThat(probe.payload()).isEmpty();
        assertThat(client.read().body()).isEqualTo("slow");
        client.send(get("/next"));
        assertThat(upstream.read().fields()).contains(":path: /next");
    }
}
