package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.proxy.Wire.Message;
import dev.tailcut.live.proxy.api.Result;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Backends and clients that die, stall or leave. */
class FailureTest extends ProxyHarness {
    private static final String POST = request("POST", "/", "Content-Length: 4") + "once";

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStaleConnectionIsInvisibleToASafeRequest(boolean reset) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client();
        Wire stale = warmConnection(client, backend);

        client.send(get("/again"));
        stale.read();
        if (reset) {
            stale.reset();
        } else {
            stale.close();
        }
        backend.acceptRequest().send(response(200, "fresh"));

        assertThat(client.read().body()).isEqualTo("fresh");
    }

    @Test
    void aPostThatMayHaveArrivedIsNeverResent() throws IOException {
        RawBackend first = backend();
        RawBackend second = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), first, second);
        Wire client = client().send(POST);

        first.acceptRequest().reset();

        assertThat(client.read().status()).isEqualTo(502);
        assertThat(first.hasNewConnection()).isFalse();
        assertThat(second.hasNewConnection()).isFalse();
    }

    @Test
    void aConnectionThatClosedWhileIdleIsNotUsed() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client();
        Wire idle = warmConnection(client, backend);
        idle.halfClose();
        assertThat(idle.closedByPeer()).isTrue();

        client.send(POST);
        backend.acceptRequest().send(response(200, "done"));

        assertThat(client.read().body()).isEqualTo("done");
    }

    @Test
    void aSafeRequestThatGetsNoResponseTriesAnotherBackend() throws IOException {
        RawBackend first = backend();
        RawBackend second = backend();
        start(ONE_COPY, first, second);
        Wire client = client().send(get("/"));

        first.acceptRequest().send("HTTP/1.1 200 OK\r\nHalf-A-Fie").close();
        second.acceptRequest().send(response(200, "second"));

        assertThat(client.read().body()).isEqualTo("second");
        assertThat(outcomes(0)).containsExactly(Outcome.FAILED, Outcome.OK);
        assertThat(winners).containsExactly(2);
    }

    @Test
    void aRefusedConnectionIsInvisibleEvenToAPostAndTheBackendComesBack() throws IOException {
        RawBackend dead = backend();
        RawBackend alive = backend();
        start(ONE_COPY, dead, alive);
        dead.close();
        Wire client = client().send(POST);

        Wire upstream = alive.accept();
        assertThat(upstream.read().body()).isEqualTo("once");
        upstream.send(response(200, "done"));
        assertThat(client.read().body()).isEqualTo("done");
        assertThat(pool.occupancy().healthyBackends()).isOne();

        closing(new RawBackend(dead.address().getPort(), 50));
        until(() -> pool.occupancy().healthyBackends() == 2);
    }

    @Test
    void withNoBackendTheAnswerIs502UntilOneIsBack() throws IOException {
        RawBackend first = backend();
        RawBackend second = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), first, second);
        first.close();
        second.close();
        Wire client = client();

        assertThat(client.send(get("/")).read().status()).isEqualTo(502);
        assertThat(client.send(request("HEAD", "/")).readHead().status()).isEqualTo(502);
        assertThat(client.send(POST).read().status()).isEqualTo(502);

        RawBackend back = closing(new RawBackend(first.address().getPort(), 50));
        client.send(get("/"));
        inBackground(() -> {
            try {
                return back.acceptRequest().send(response(200, "back"));
            } catch (EOFException healthCheck) {
                return back.acceptRequest().send(response(200, "back"));
            }
        });
        assertThat(client.read().body()).isEqualTo("back");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Content-Length: 100\r\n\r\npartial", CHUNKED + "\r\n\r\n7\r\npartial\r\n"})
    void aBodyCutShortByTheBackendIsCutShortForTheClient(String rest) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));

        backend.acceptRequest().send("HTTP/1.1 200 OK\r\n" + rest).close();

        assertThatThrownBy(client::read).isInstanceOf(EOFException.class);
        assertThat(outcomes(0)).containsExactly(Outcome.FAILED);
        assertThat(results).containsExactly(Result.CUT_SHORT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1.0", "1.1"})
    void aResetInACloseDelimitedBodyIsNotTakenForItsEnd(String version) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(head("GET / HTTP/" + version, "Host: a"));
        Wire upstream = backend.acceptRequest().send(head("HTTP/1.1 200 OK"));
        client.readHead();

        upstream.reset();

        if (version.equals("1.0")) {
            assertThatThrownBy(client::readToEnd).isInstanceOf(SocketException.class);
        } else {
            assertThatThrownBy(client::readChunk).isInstanceOf(EOFException.class);
        }
    }

    @Test
    void theTimeoutCoversQueuedAndRunningRequestsAlike() throws IOException {
        slots = 1;
        timeout = Duration.ofMillis(500);
        RawBackend backend = startWithOneBackend();
        Wire running = client().send(get("/"));
        Wire queued = client().send(get("/"));

        assertThat(running.read().status()).isEqualTo(504);
        assertThat(queued.read().status()).isEqualTo(504);
        assertThat(backend.acceptRequest().closedByPeer()).isTrue();
        assertThat(results).containsExactly(Result.TIMEOUT, Result.TIMEOUT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"GET", "POST"})
    void aBodyThatStopsComingGets408(String method) throws IOException {
        timeout = Duration.ofSeconds(1);
        startWithOneBackend();

        assertThat(client().send(request(method, "/", "Content-Length: 9") + "half")
                        .read()
                        .status())
                .isEqualTo(408);
    }

    @Test
    void aFullQueueGives503AtOnce() throws IOException {
        slots = 1;
        maxQueue = 1;
        RawBackend backend = startWithOneBackend();
        client().send(get("/running"));
        backend.acceptRequest();
        client().send(get("/queued"));
        until(() -> pool.occupancy().queued() == 1);

        assertThat(client().send(get("/refused")).read().status()).isEqualTo(503);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aQueuedRequestIsDroppedWhenItsClientLeaves(boolean reset) throws IOException {
        slots = 1;
        RawBackend backend = startWithOneBackend();
        Wire staying = client().send(get("/running"));
        Wire upstream = backend.acceptRequest();
        Wire leaving = client().send(get("/abandoned"));
        until(() -> pool.occupancy().queued() == 1);

        if (reset) {
            leaving.reset();
        } else {
            leaving.close();
        }
        until(() -> pool.occupancy().queued() == 0);
        upstream.send(response(200, "done"));

        assertThat(staying.read().body()).isEqualTo("done");
        assertStillInStep(staying, upstream);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anUploadThatBreaksOffIsNotCompletedForTheBackend(boolean malformed) throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(request("POST", "/", CHUNKED) + chunk("start"));
        Wire upstream = backend.accept();
        upstream.readHead();
        upstream.readChunk();

        if (malformed) {
            assertThat(client.send("zz\r\n").read().status()).isEqualTo(400);
        } else {
            client.close();
        }

        assertThat(upstream.closedByPeer()).isTrue();
    }

    @Test
    void aDrainFinishesWhatIsInFlightAndClosesWhatIsIdle() throws Exception {
        RawBackend backend = startWithOneBackend();
        Wire idle = client();
        Wire busy = client().send(get("/"));
        Wire upstream = backend.acceptRequest();

        Future<Integer> cutOff = inBackground(() -> proxy.drain(Duration.ofSeconds(20)));
        assertThat(idle.closedByPeer()).isTrue();
        assertThatThrownBy(this::client).isInstanceOf(IOException.class);
        upstream.send(response(200, "finished"));

        Message response = busy.read();
        assertThat(List.of(response.body(), response.field("Connection"))).containsExactly("finished", "close");
        assertThat(cutOff.get()).isZero();
    }

    @Test
    void closingInTheMiddleOfEverythingLeaksNothing() throws IOException {
        slots = 1;
        RawBackend first = backend();
        RawBackend second = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), first, second);
        client().send(get("/", "Content-Length: 4") + "body");
        first.acceptRequest().send(head("HTTP/1.1 500 Error", CHUNKED) + chunk("held"));
        second.acceptRequest();
        client().send(POST);
        client().send(get("/", "Content-Length: 9") + "half");
        until(() -> pool.occupancy().arrivals() == 2);

        assertThat(proxy.drain(Duration.ZERO)).isPositive();
        proxy.close();

        assertThat(timings).isNotEmpty();
    }

    private static Wire warmConnection(Wire client, RawBackend backend) throws IOException {
        client.send(get("/warm"));
        Wire upstream = backend.acceptRequest().send(response(200, "warm"));
        client.read();
        return upstream;
    }
}
