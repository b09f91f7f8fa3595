package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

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
