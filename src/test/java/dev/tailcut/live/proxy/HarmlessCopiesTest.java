package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Hedging;
import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Under {@code policy: auto}, a copy or a retry makes nothing worse. */
class HarmlessCopiesTest extends ProxyHarness {
    private final List<RawBackend> backends = new ArrayList<>();
    private final List<Wire> upstreams = new ArrayList<>();
    private Wire client;

    @Test
    void aRequestThatCrashesBackendsOnReusedConnectionsEndsOnlyTwo() throws IOException {
        warmUp(4);

        client.send(get("/"));
        for (int i = 0; i < 2; i++) {
            upstreams.get(i).read();
            backends.get(i).close();
        }

        assertThat(client.read().status()).isEqualTo(502);
        client.send(get("/next"));
        assertThat(upstreams.get(2).read().target()).isEqualTo("/next");
        upstreams.get(2).send(response(200, ""));
        assertThat(client.read().status()).isEqualTo(200);
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 404, 503})
    void aDryRunRelaysTheFirstCopysAnswerWhateverItIs(int status) throws IOException {
        keys = "dry-run: true";
        warmUp(2);

        assertThat(race(response(200, "second"), response(status, "first")).body())
                .isEqualTo("first");
    }

    @Test
    void aDryRunRelaysTheSecondCopysAnswerIfTheFirstGetsNone() throws IOException {
        keys = "dry-run: true";
        warmUp(2);
        sendTwoCopies(response(200, "second"));

        backends.get(0).close();

        assertThat(client.read().body()).isEqualTo("second");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onceACopyHasBeenCutShortOnlyTheFirstIsRelayedAndThenNoneIsSent(boolean chunked) throws IOException {
        warmUp(2);
        String whole = "x".repeat(4_000);
        String part = whole.substring(2_000);
        String cut = chunked ? head("HTTP/1.1 200 OK", CHUNKED) + chunk(part) + LAST_CHUNK : response(200, part);

        assertThat(race(cut, response(200, whole)).body()).isEqualTo(part);
        outcomes(12);
        assertThat(race(cut, response(200, whole)).body()).isEqualTo(whole);

        outcomes(13);
        assertThat(pool.findings()).singleElement().matches(finding -> !finding.copied());
    }

    /** Has the second copy answer before the first, and returns what the client gets. */
    private Wire.Message race(String ofSecond, String ofFirst) throws IOException {
        sendTwoCopies(ofSecond);
        upstreams.get(0).send(ofFirst);
        return client.read();
    }

    private void sendTwoCopies(String answerToSecond) throws IOException {
        pool.steer(Plan.of(Policy.NO_CANCEL, 2).withPlacement(Placement.ROUND_ROBIN, false), Hedging.OFF);
        client.send(get("/"));
        upstreams.get(0).read();
        assertThat(upstreams.get(1).read().field("Tailcut-Copy")).isEqualTo("2");
        upstreams.get(1).send(answerToSecond);
        until(() -> pool.occupancy().busySlots() == 1);
    }

    /** Sends each backend in turn enough requests for their sort to be copied. */
    private void warmUp(int count) throws IOException {
        policy = "auto";
        for (int i = 0; i < count; i++) {
            backends.add(backend());
        }
        start(ONE_COPY, backends.toArray(RawBackend[]::new));
        client = client();
        for (int i = 0; i < 12; i++) {
            client.send(get("/"));
            if (i < count) {
                upstreams.add(backends.get(i).accept());
            }
            upstreams.get(i % count).read();
            upstreams.get(i % count).send(response(200, "page"));
            client.read();
        }
        outcomes(11);
    }
}
