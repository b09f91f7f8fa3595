package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Hedging;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Copies of one request at one address. */
class SameBackendTest extends ProxyHarness {
    private static final Plan TWO_COPIES = Plan.of(Policy.NO_CANCEL, 2);

    @Test
    void aPresignedRangeIsCopiedIntactAndTheSlowConnectionIsUsedLast() throws IOException {
        keys = "same-backend: true";
        RawBackend backend = backend();
        start(TWO_COPIES, backend);
        String target = "/b/a%20b+c//d?X-Amz-Security-Token=a%2Fb&X-Amz-Signature=0f";
        Wire client = client().send(get(target, "Range: bytes=0-3"));
        Wire[] upstreams = new Wire[2];
        for (int i = 0; i < 2; i++) {
            Wire upstream = backend.accept();
            Wire.Message copy = upstream.read();
            assertThat(List.of(copy.target(), copy.field("Range"))).containsExactly(target, "bytes=0-3");
            upstreams[Integer.parseInt(copy.field("Tailcut-Copy")) - 1] = upstream;
        }

        upstreams[1].send(response(206, "fast"));
        assertThat(client.read().body()).isEqualTo("fast");
        upstreams[0].send(response(206, "slow"));
        outcomes(0);

        pool.steer(ONE_COPY, Hedging.OFF);
        assertStillInStep(client, upstreams[1]);
    }

    @Test
    void underHttp2EachCopyHasAConnectionOfItsOwn() throws IOException {
        keys = "same-backend: true; backend-protocol: h2";
        RawBackend backend = backend();
        start(TWO_COPIES, backend);
        Wire client = client().send(get("/"));
        List<Frames> sessions = List.of(Frames.server(backend.accept(), 100), Frames.server(backend.accept(), 100));

        for (int round = 0; round < 3; round++) {
            for (Frames session : sessions) {
                session.respond(session.readMessage().stream(), "page");
            }
            assertThat(client.read().body()).isEqualTo("page");
            assertThat(outcomes(round)).hasSize(2);
            client.send(round < 2 ? get("/") : "");
        }
    }

    @Test
    void oneBadMachineCostsNoRequestAndLosesItsConnection() throws IOException {
        keys = "same-backend: true";
        RawBackend backend = backend();
        start(Plan.of(Policy.HEDGE, 2).withDelay(60), backend);
        Wire client = client().send(get("/"));

        Wire bad = backend.acceptRequest().send(response(503, "bad"));
        backend.acceptRequest().reset();
        assertThat(client.read().status()).isEqualTo(503);
        assertThat(bad.closedByPeer()).isTrue();

        client.send(get("/"));
        backend.acceptRequest().reset();
        backend.acceptRequest().send(response(200, "good"));
        assertThat(client.read().body()).isEqualTo("good");
        assertThat(pool.ejections()).isZero();
    }

    @Test
    void anAddressThatRefusesIsNotTriedForEver() throws IOException {
        keys = "same-backend: true";
        RawBackend backend = backend();
        start(ONE_COPY, backend);
        backend.close();

        assertThat(client().send(get("/")).read().status()).isEqualTo(502);
        assertThat(outcomes(0)).hasSize(4);
    }

    @ParameterizedTest
    @CsvSource({
        "auto, auto, 1, true",
        "auto, auto, 2, false",
        "hedge, auto, 1, false",
        "auto, false, 1, false",
        "hedge, true, 2, true"
    })
    void itIsTheDefaultOnlyForOneAddressUnderPolicyAuto(String name, String given, int addresses, boolean allowed)
            throws IOException {
        policy = name;
        keys = "same-backend: " + given;
        start(ONE_COPY, List.of(backend().address(), backend().address()).subList(0, addresses));

        assertThat(pool.allowsSameBackend()).isEqualTo(allowed);
    }
}
