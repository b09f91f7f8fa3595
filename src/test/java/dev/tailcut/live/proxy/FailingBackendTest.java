package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.live.proxy.backend.Backend;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A backend that answers with failures where its peers do not. */
class FailingBackendTest extends ProxyHarness {
    @ParameterizedTest
    @ValueSource(strings = {"503 Unavailable", "200 OK\r\ngrpc-status: 14"})
    void itIsEjectedAndReturnsOnceItServesRequests(String failure) throws IOException {
        var answer = new AtomicReference<>("HTTP/1.1 " + failure + "\r\nContent-Length: 3\r\n\r\nbad");
        start(ONE_COPY, answering(answer::get), answering(() -> response(200, "good")));
        Wire client = client();
        Backend failing = pool.backends().get(0);
        int failed = 0;
        while (failing.downReason() == null && failed < 100) {
            failed += client.send(request("POST", "/")).read().body().equals("bad") ? 1 : 0;
        }
        assertThat(failed).isLessThan(10);
        assertThat(failing.downReason()).isEqualTo(Backend.DownReason.FAILING_REQUESTS);

        answer.set(response(200, "mended"));

        until(() -> client.send(request("POST", "/")).read().body().equals("mended") && failing.downReason() == null);
    }

    /** A backend that gives the answer to every request, and then closes the connection. */
    private RawBackend answering(Supplier<String> answer) throws IOException {
        RawBackend backend = backend();
        inBackground(() -> {
            while (true) {
                backend.acceptRequest().send(answer.get().replaceFirst("\r\n", "\r\nConnection: close\r\n"));
            }
        });
        return backend;
    }
}
