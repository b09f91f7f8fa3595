package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.request;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.timing.Outcome;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code race-until: first-event}. */
class FirstEventRaceTest extends ProxyHarness {
    private static final String EVENTS = head("HTTP/1.1 200 OK", "Content-Type: text/event-stream", CHUNKED);
    private static final String POST = request("POST", "/generate", "Content-Length: 2") + "{}";

    @BeforeEach
    void route() {
        keys = "routes: [{path: /generate, replicate: true, race-until: first-event}]";
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theFirstEventWinsAndTheLoserIsClosedAtOnce(boolean eventSource) throws IOException {
        RawBackend one = backend();
        RawBackend two = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), one, two);
        Wire client = client().send(eventSource ? get("/generate", "Accept: text/event-stream") : POST);
        Wire stuck = one.acceptRequest().send(EVENTS + chunk(": stuck\n\n") + chunk("data: half"));
        Wire quick = two.acceptRequest().send(EVENTS + chunk(": quick\n\n"));

        quick.send(chunk("data: a\n\n"));

        assertThat(stuck.closedByPeer()).isTrue();
        assertThat(outcomes(0)).containsExactly(Outcome.CANCELLED, Outcome.OK);
        assertThat(timings.get(0).latencyNanos()).isPositive();
        assertThat(pool.occupancy().busySlots()).isZero();
        assertThat(pool.openAt(pool.backends().get(1))).isEqualTo(1);
        quick.send(chunk("data: b\n\n") + LAST_CHUNK);
        assertThat(client.read().body()).isEqualTo(": quick\n\ndata: a\n\ndata: b\n\n");
    }

    @Test
    void aLoneCopyIsRelayedAtOnceAndTimedToItsFirstEvent() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(POST);
        Wire upstream = backend.acceptRequest().send(EVENTS + chunk(":\n\n"));
        client.readHead();
        client.readChunk();
        long beforeEvent = pool.nowNanos();

        upstream.send(chunk("data: a\n\n"));

        assertThat(outcomes(0)).containsExactly(Outcome.OK);
        assertThat(timings.get(0).arrivalNanos() + timings.get(0).latencyNanos())
                .isGreaterThan(beforeEvent);
        assertThat(client.readChunk()).isEqualTo("data: a\n\n");
    }

    @Test
    void aStreamThatBreaksBeforeItsFirstEventIsReplacedUnseen() throws IOException {
        RawBackend one = backend();
        RawBackend two = backend();
        start(Plan.of(Policy.HEDGE, 2).withDelay(60), one, two);
        Wire client = client().send(POST);

        one.acceptRequest().send(EVENTS + chunk(": one\n\n")).close();
        two.acceptRequest().send(EVENTS + chunk("data: two\n\n") + LAST_CHUNK);

        assertThat(client.read().body()).isEqualTo("data: two\n\n");
    }
}
