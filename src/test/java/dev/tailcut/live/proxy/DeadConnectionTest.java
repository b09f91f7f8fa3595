package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.request;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests that cannot be sent again, on an HTTP/2 connection that has gone silent without closing. */
class DeadConnectionTest extends ProxyHarness {
    private static final String POST = request("POST", "/", "Content-Length: 4") + "once";

    private RawBackend backend;
    private Wire client;
    private Frames silent;

    @BeforeEach
    void useAConnectionOnce() throws IOException {
        keys = "backend-protocol: h2; stall-timeout: 200ms";
        timeout = Duration.ofHours(1);
        backend = startWithOneBackend();
        client = client().send(get("/first"));
        silent = Frames.server(backend.accept(), 100);
        silent.respond(silent.read().stream(), "first");
        client.read();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPostFailsOnceTheBackendAnswersElsewhereAndIsNotRunAgain(boolean streamed) throws IOException {
        List<String> seen = new CopyOnWriteArrayList<>();
        inBackground(() -> {
            while (true) {
                Wire wire = backend.accept();
                inBackground(() -> {
                    Frames alive = Frames.server(wire, 100);
                    while (true) {
                        Frames.Frame request = alive.readMessage();
                        seen.addAll(request.fields());
                        alive.respond(request.stream(), "alive");
                    }
                });
            }
        });

        client.send(streamed ? request("POST", "/", CHUNKED) + chunk("once") : POST);

        assertThat(client.read().status()).isEqualTo(502);
        assertThat(seen).contains(":method: OPTIONS").doesNotContain(":method: POST");
        assertThat(pool.ejections()).isZero();
        assertThat(client().send(POST).read().body()).isEqualTo("alive");
    }

    @Test
    void aPostStaysWithABackendThatHasPausedAsAWhole() throws IOException {
        timeout = Duration.ofSeconds(1);
        reload(keys);

        assertThat(client.send(POST).read().status()).isEqualTo(504);
    }
}
