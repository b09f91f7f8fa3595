package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.live.proxy.api.Limit;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A request finishes under the settings that it began with, whatever a reload has changed since. */
class SettingsInFlightTest extends ProxyHarness {
    private static final String LARGE_FIELD = "Set-Cookie: " + "x".repeat(3000);

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void itKeepsEarlyHintsOnOrOff(boolean on) throws IOException {
        earlyHints = on;
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        Wire upstream = backend.acceptRequest();

        earlyHints = !on;
        reload("");
        upstream.send(head("HTTP/1.1 103 Early Hints") + response(200, "ok"));

        assertThat(client.readHead().status()).isEqualTo(on ? 103 : 200);
    }

    @Test
    void itKeepsItsTimeout() throws IOException {
        timeout = Duration.ofSeconds(1);
        startWithOneBackend();
        Wire client = client().send(get("/"));
        until(() -> pool.occupancy().arrivals() == 1);

        timeout = Duration.ofMinutes(10);
        reload("");

        assertThat(client.read().status()).isEqualTo(504);
    }

    @Test
    void itKeepsItsStallTimeout() throws IOException {
        keys = "stall-timeout: 500ms";
        RawBackend frozen = backend();
        RawBackend alive = backend();
        start(ONE_COPY, frozen, alive);
        Wire client = client().send(get("/"));
        frozen.acceptRequest();

        reload("stall-timeout: 30s");
        alive.acceptRequest().send(response(200, "escaped"));

        assertThat(client.read().body()).isEqualTo("escaped");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aResponseOrATunnelKeepsItsStreamTimeout(boolean tunnel) throws IOException {
        keys = "stream-timeout: 200ms";
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/", "Connection: Upgrade", "Upgrade: websocket"));
        Wire upstream = backend.acceptRequest();

        reload("stream-timeout: 10m");
        upstream.send(tunnel ? head("HTTP/1.1 101 Switching", "Upgrade: websocket") : head("HTTP/1.1 200 OK", CHUNKED));
        client.readHead();

        assertThat(client.closedByPeer()).isTrue();
        assertThat(limits).containsExactly(Limit.STREAM_TIMEOUT);
    }

    @Test
    void aResponseThatItsHttp2ClientDoesNotTakeKeepsItsStreamTimeout() throws IOException {
        keys = "stream-timeout: 200ms";
        RawBackend backend = startWithOneBackend();
        String noWindow = "\0\4" + Frames.word(0);
        Frames client =
                Frames.client(client()).send(Frames.SETTINGS, 0, 0, noWindow).request(1, true, "GET", "/");
        Wire upstream = backend.acceptRequest();

        reload("stream-timeout: 10m");
        upstream.send(response(200, "never taken"));

        assertThat(client.read().type()).isEqualTo(Frames.HEADERS);
        assertThat(client.read().type()).isEqualTo(Frames.RST_STREAM);
    }

    @Test
    void itHoldsBackAsLargeAnErrorAsItCouldWhenItBegan() throws IOException {
        keys = "max-replay-size: 16MiB";
        RawBackend failing = backend();
        RawBackend sound = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), failing, sound);
        Wire client = client().send(get("/"));
        Wire first = failing.acceptRequest();
        Wire second = sound.acceptRequest();

        reload("max-replay-size: 1KiB");
        // This is more than the sockets' buffers hold, so it returns only if the proxy goes on reading.
        first.send(response(500, "x".repeat(15 << 20)));
        second.send(response(200, "good"));

        assertThat(client.read().status()).isEqualTo(200);
    }

    @Test
    void aQueuedRequestKeepsItsLimitOnTheResponsesHead() throws IOException {
        slots = 1;
        RawBackend backend = startWithOneBackend();
        client().send(get("/running"));
        Wire upstream = backend.acceptRequest();
        Wire queued = client().send(get("/queued"));
        until(() -> pool.occupancy().queued() == 1);

        reload("max-head-size: 2KiB");
        upstream.send(response(200, "ok", "Connection: close"));
        backend.acceptRequest().send(response(200, "ok", LARGE_FIELD));

        assertThat(queued.read().status()).isEqualTo(200);
    }

    @Test
    void aLaterRequestIsNotHeldToTheLimitOfAnOlderBackendConnection() throws IOException {
        keys = "max-head-size: 2KiB";
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/before"));
        Wire old = backend.acceptRequest().send(response(200, "ok"));
        client.read();

        reload("max-head-size: 64KiB");
        client.send(get("/after"));

        assertThat(old.closedByPeer()).isTrue();
        backend.acceptRequest().send(response(200, "ok", LARGE_FIELD));
        assertThat(client.read().status()).isEqualTo(200);
    }
}
