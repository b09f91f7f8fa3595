package dev.tailcut.live.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.proxy.api.Result;
import dev.tailcut.live.proxy.exchange.ActiveConfig;
import dev.tailcut.live.routing.Router;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** gRPC, frame by frame. A real client and server are in .ci/node/clients.test.js. */
class GrpcTest extends ProxyHarness {
    private static final String TYPE = "content-type: application/grpc+proto";

    private RawBackend backend;
    private Frames client;
    private Frames upstream;
    private int stream;

    @BeforeEach
    void speakHttp2() {
        keys = "backend-protocol: h2";
    }

    @Test
    void aCancellationReachesTheBackendAndFreesItsSlot() throws IOException {
        call();

        client.send(Frames.RST_STREAM, 0, 1, Frames.word(8));

        assertCancelled();
        assertThat(outcomes(0)).containsExactly(Outcome.CANCELLED);
    }

    @Test
    void theBackendIsToldTheTimeThatIsLeft() throws IOException {
        List<String> fields = call("grpc-timeout: 20S");

        assertThat(fields).contains("te: trailers").anyMatch(field -> field.matches("grpc-timeout: 1\\d{7}u"));
    }

    @Test
    void aDeadlineEndsAStreamThatHasBegun() throws IOException {
        call("grpc-timeout: 1S");
        upstream.headers(stream, false, ":status: 200", TYPE).data(stream, false, "message");

        Frames.Frame answer = client.readMessage();

        assertThat(answer.payload()).isEqualTo("message");
        assertThat(answer.fields()).contains("grpc-status: 4");
        assertCancelled();
    }

    @Test
    void aDeadlineBeforeTheHeadCancelsTheCallAndIsNoTimeoutOfTheBackends() throws IOException {
        call("grpc-timeout: 500m");

        assertThat(client.readMessage().fields()).contains("grpc-status: 4");
        assertCancelled();
        assertThat(outcomes(0)).containsExactly(Outcome.CANCELLED);
    }

    @Test
    void aBackendThatBreaksOffIsUnavailable() throws IOException {
        call();
        upstream.headers(stream, false, ":status: 200", TYPE).data(stream, false, "message");
        client.read();

        upstream.wire.close();

        assertThat(client.readMessage().fields()).contains("grpc-status: 14");
        assertThat(results).containsExactly(Result.CUT_SHORT);
    }

    @ParameterizedTest
    @CsvSource({"/a.B/C, 14, no backend responded", "/other, 12, no route covers this host and path"})
    void aRefusalIsOneFrameWithAStatus(String path, int status, String reason) throws IOException {
        backend = startWithOneBackend();
        backend.close();
        proxy.serve(new ActiveConfig(
                config.listener(),
                new Router(List.of(), status == 12 ? null : pool.settings().name()),
                Map.of(pool.settings().name(), pool),
                null));

        Frames.Frame refusal =
                Frames.client(client()).request(1, true, "POST", path, TYPE).read();

        assertThat(refusal.ends()).isTrue();
        assertThat(refusal.fields())
                .contains(
                        ":status: 200",
                        "content-type: application/grpc",
                        "grpc-status: " + status,
                        "grpc-message: tailcut: " + reason);
    }

    @Test
    void aQuietStreamStartsOnARouteThatReplicatesAndOutlastsTheTimeout() throws IOException {
        keys += "; routes: [{path: /a.B, replicate: [POST]}, {path: /a.B/Short, timeout: 300ms}]";
        backend = startWithOneBackend();
        client = Frames.client(client()).request(1, false, "POST", "/a.B/Short", TYPE);
        upstream = Frames.server(backend.accept(), 100);
        stream = upstream.read().stream();

        client.request(3, true, "POST", "/a.B/Short", TYPE);
        assertThat(client.readMessage().fields()).contains("grpc-status: 4");
        upstream.headers(stream, true, ":status: 200", TYPE, "grpc-status: 0");

        assertThat(client.read().fields()).contains("grpc-status: 0");
    }

    /** Sends a unary call through to the backend, and returns the fields that it sees. */
    private List<String> call(String... fields) throws IOException {
        backend = startWithOneBackend();
        client = Frames.client(client())
                .request(
                        1,
                        false,
                        "POST",
                        "/a.B/C",
                        Stream.concat(Stream.of(TYPE), Stream.of(fields)).toArray(String[]::new))
                .data(1, true, "request");
        upstream = Frames.server(backend.accept(), 100);
        Frames.Frame seen = upstream.readMessage();
        stream = seen.stream();
        return seen.fields();
    }

    private void assertCancelled() throws IOException {
        Frames.Frame reset = upstream.read();
        assertThat(List.of(reset.type(), reset.stream(), reset.errorCode()))
                .containsExactly(Frames.RST_STREAM, stream, 8);
    }
}
