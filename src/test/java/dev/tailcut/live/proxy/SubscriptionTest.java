package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests for server-sent events, at a URL that also serves pages. */
class SubscriptionTest extends ProxyHarness {
    private static final String EVENTS = "Accept: text/event-stream";
    private static final String OPENING = head("HTTP/1.1 200 OK", "Content-Type: text/event-stream", CHUNKED);

    private RawBackend first;
    private RawBackend second;

    @BeforeEach
    void copyEveryRequest() throws IOException {
        first = backend();
        second = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), first, second);
    }

    @ParameterizedTest
    @ValueSource(strings = {EVENTS, "Accept: application/json, Text/Event-Stream;q=0.5", "Accept: a/b\r\n" + EVENTS})
    void aSubscriptionIsOpenedOnceAndGivesNoLatency(String accept) throws IOException {
        Wire client = client().send(get("/feed", accept));
        first.acceptRequest().send(OPENING + chunk("data: 1") + LAST_CHUNK);

        assertThat(client.read().body()).isEqualTo("data: 1");
        assertThat(second.hasNewConnection()).isFalse();
        assertThat(outcomes(0)).containsExactly(Outcome.STREAMED);
        assertThat(timings.get(0).latencyNanos()).isEqualTo(RequestTiming.NO_LATENCY);
    }

    @ParameterizedTest
    @ValueSource(strings = {"Accept: */*", "Accept: text/html, text/event-stream; q=0.0", EVENTS + "s"})
    void aRequestThatDoesNotAskForEventsIsCopied(String accept) throws IOException {
        assertPageIsCopied(get("/feed", accept));
    }

    @Test
    void whatABackendSaysOfItsEventsDoesNotHoldForThePages() throws IOException {
        assertPageIsCopied(get("/feed"));
        Wire client = client().send(get("/feed", EVENTS));
        first.acceptRequest().send(response(200, "", "Tailcut-Replicate: false", "Connection: close"));
        client.read();
        assertThat(outcomes(1)).hasSize(1);

        assertPageIsCopied(get("/feed"));
    }

    @Test
    void aSubscriptionThatFailedToOpenIsTriedElsewhere() throws IOException {
        Wire client = client().send(get("/feed", EVENTS));
        first.acceptRequest().close();
        second.acceptRequest().send(OPENING);

        assertThat(client.readHead().status()).isEqualTo(200);
    }

    private void assertPageIsCopied(String request) throws IOException {
        int retired = timings.size();
        Wire client = client().send(request);
        for (Wire upstream : List.of(first.acceptRequest(), second.acceptRequest())) {
            upstream.send(response(200, "page", "Connection: close"));
        }

        assertThat(client.read().body()).isEqualTo("page");
        assertThat(outcomes(retired)).hasSize(2);
    }
}
