package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Hedging;
import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.live.proxy.safety.Finding;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What counts as a backend's load, and what a backend that is never loaded gets. */
class BackendLoadTest extends ProxyHarness {
    @Test
    void streamsBeyondBackendMaxRequestsWaitTheirTurn() throws IOException {
        keys = "backend-max-requests: 2";
        RawBackend backend = startWithOneBackend();
        Wire first = client().send(post());
        Wire firstUpstream = beginStream(backend);
        client().send(post());
        beginStream(backend);
        Wire third = client().send(post());

        until(() -> pool.occupancy().busySlots() == 0 && pool.occupancy().queued() == 1);
        assertThat(backend.hasNewConnection()).isFalse();

        firstUpstream.send(LAST_CHUNK);
        assertThat(first.read().body()).isEqualTo("token");
        assertThat(firstUpstream.read().firstLine()).startsWith("POST");
        firstUpstream.send(response(200, "third"));
        assertThat(third.read().body()).isEqualTo("third");
    }

    @Test
    void aTunnelCountsUntilItCloses() throws IOException {
        keys = "backend-max-requests: 1";
        RawBackend backend = startWithOneBackend();
        Wire socket = client().send(get("/chat", "Upgrade: websocket", "Connection: Upgrade"));
        backend.acceptRequest()
                .send(head("HTTP/1.1 101 Switching Protocols", "Upgrade: websocket", "Connection: Upgrade"));
        socket.readHead();
        Wire page = client().send(get("/page"));
        until(() -> pool.occupancy().queued() == 1);

        socket.reset();

        backend.acceptRequest().send(response(200, "page"));
        assertThat(page.read().body()).isEqualTo("page");
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 302, 404})
    void aBackendThatAnswersAtOnceIsNamed(int status) throws IOException {
        var addresses = new ArrayList<InetSocketAddress>();
        addresses.add(closing(new ScriptedBackend(path -> status)).address());
        for (int i = 0; i < 2; i++) {
            addresses.add(closing(new ScriptedBackend(path -> {
                        Thread.sleep(40);
                        return 200;
                    }))
                    .address());
        }
        start(ONE_COPY, addresses);
        pool.steer(ONE_COPY.withPlacement(Placement.FASTEST, false), Hedging.OFF);
        Wire client = client();

        until(() -> client.send(get("/")).read() != null && !pool.findings().isEmpty());

        assertThat(pool.findings()).singleElement().satisfies(finding -> {
            assertThat(finding.cause()).isEqualTo(Finding.Cause.BACKEND_TOO_QUICK);
            assertThat(finding.backend()).isSameAs(pool.backends().get(0));
        });
    }

    private static String post() {
        return request("POST", "/generate", "Content-Length: 0");
    }

    private static Wire beginStream(RawBackend backend) throws IOException {
        return backend.acceptRequest().send(head("HTTP/1.1 200 OK", CHUNKED) + chunk("token"));
    }
}
