package dev.tailcut.live.proxy;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.live.proxy.backend.Backend;
import io.netty.handler.codec.http2.Http2Error;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** gRPC calls that their backend resets. */
class GrpcResetTest extends ProxyHarness {
    private static final String TYPE = "content-type: application/grpc";

    /** The gRPC status for each of HTTP/2's error codes in order, and then for one that is not defined. */
    private static final List<Integer> STATUS_BY_CODE =
            List.of(13, 13, 13, 13, 13, 13, 13, 14, 1, 13, 13, 8, 7, 13, 13);

    /** With two backends, this gives each more than it takes to be ejected for silence or for failures. */
    private static final int MANY_CALLS = 24;

    /** A backend's side of one call. */
    private interface Script {
        void play(Frames upstream, Frames.Frame call) throws IOException, InterruptedException;
    }

    private Frames client;
    private int nextStream = 1;

    @BeforeEach
    void speakHttp2() {
        keys = "backend-protocol: h2";
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void eachCodeBecomesTheStatusThatGrpcGivesIt(boolean afterHead) throws IOException {
        begin(ONE_COPY, (upstream, call) -> {
            if (afterHead) {
                upstream.headers(call.stream(), false, ":status: 200", TYPE).data(call.stream(), false, "message");
            }
            upstream.send(Frames.RST_STREAM, 0, call.stream(), Frames.word(Integer.parseInt(call.payload())));
        });

        for (int code = 0; code < STATUS_BY_CODE.size(); code++) {
            Frames.Frame answer = call(Integer.toString(code));

            assertThat(answer.fields()).as("code %d", code).contains("grpc-status: " + STATUS_BY_CODE.get(code));
            assertThat(answer.payload()).isEqualTo(afterHead ? "message" : "");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"CANCEL", "INTERNAL_ERROR", "ENHANCE_YOUR_CALM"})
    void aCallThatEveryBackendResetsEjectsNone(Http2Error error) throws IOException {
        Script script =
                (upstream, call) -> (call.payload().equals("good") ? serving() : resetting(error)).play(upstream, call);
        begin(ONE_COPY, script, script);

        for (int i = 0; i < 2 * MANY_CALLS; i++) {
            call(i < MANY_CALLS || i % 3 > 0 ? "bad" : "good");
        }

        assertThat(pool.ejections()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"CANCEL,", "INTERNAL_ERROR, FAILING_REQUESTS"})
    void aBackendThatAloneResetsCallsFailsThemUnlessItCancels(Http2Error error, Backend.DownReason trouble)
            throws IOException {
        begin(ONE_COPY, resetting(error), serving());

        for (int i = 0; i < MANY_CALLS && pool.ejections() == 0; i++) {
            call("");
        }

        assertThat(pool.backends().get(0).downReason()).isEqualTo(trouble);
    }

    @Test
    void aResetOverALargeHeadIsAStatusToo() throws IOException {
        begin(ONE_COPY, resetting(Http2Error.ENHANCE_YOUR_CALM));
        String[] large = Collections.nCopies(80, "x-large: " + "x".repeat(100)).toArray(String[]::new);

        assertThat(call("", large).fields()).contains(TYPE, "grpc-status: 8");
    }

    @Test
    void aResetLosesToAGoodCopy() throws IOException {
        keys += "; routes: [{path: /a.B, replicate: [POST]}]";
        begin(Plan.of(Policy.NO_CANCEL, 2), resetting(Http2Error.CANCEL), (upstream, call) -> {
            until(() -> pool.occupancy().busySlots() == 1);
            serving().play(upstream, call);
        });

        assertThat(call("").fields()).contains("grpc-status: 0");
    }

    @ParameterizedTest
    @ValueSource(strings = {"reset", "head and reset", "status"})
    void aBackendThatEndsACallAtItsDeadlineIsNotBlamed(String how) throws IOException {
        Script atDeadline = (upstream, call) -> {
            String left = call.fields().stream()
                    .filter(field -> field.startsWith("grpc-timeout"))
                    .findFirst()
                    .orElseThrow();
            if (how.startsWith("head")) {
                upstream.headers(call.stream(), false, ":status: 200", TYPE);
            }
            // The backend's timer is 3 ms early. If it is late instead, the proxy's own timer gives the same answer.
            MICROSECONDS.sleep(Long.parseLong(left.replaceAll("\\D", "")) / (left.endsWith("n") ? 1_000 : 1) - 3_000);
            if (how.equals("status")) {
                upstream.headers(call.stream(), true, ":status: 200", TYPE, "grpc-status: 4");
            } else {
                resetting(Http2Error.INTERNAL_ERROR).play(upstream, call);
            }
        };
        begin(
                ONE_COPY,
                (upstream, call) -> (call.payload().isEmpty() ? serving() : atDeadline).play(upstream, call),
                serving());
        // Both connections are opened first, so that no deadline passes in a handshake.
        call("");
        call("");

        for (int i = 0; i < MANY_CALLS / 2; i++) {
            assertThat(call("slow", "grpc-timeout: 25m").fields()).contains("grpc-status: 4");
            assertThat(call("").fields()).contains("grpc-status: 0");
        }

        assertThat(pool.ejections()).isZero();
    }

    private static Script serving() {
        return (upstream, call) -> upstream.headers(call.stream(), true, ":status: 200", TYPE, "grpc-status: 0");
    }

    private static Script resetting(Http2Error error) {
        return (upstream, call) -> upstream.send(Frames.RST_STREAM, 0, call.stream(), Frames.word((int) error.code()));
    }

    private void begin(Plan plan, Script... scripts) throws IOException {
        var backends = new ArrayList<RawBackend>();
        for (Script script : scripts) {
            RawBackend backend = backend();
            backends.add(backend);
            inBackground(() -> {
                while (true) {
                    Frames upstream = Frames.server(backend.accept(), 100);
                    inBackground(() -> serve(upstream, script));
                }
            });
        }
        start(plan, backends.toArray(RawBackend[]::new));
        client = Frames.client(client());
    }

    private static Void serve(Frames upstream, Script script) throws IOException, InterruptedException {
        List<String> fields = List.of();
        while (true) {
            Frames.Frame frame = upstream.read();
            fields = frame.type() == Frames.HEADERS ? frame.fields() : fields;
            if (frame.ends()) {
                String body = frame.type() == Frames.DATA ? frame.payload() : "";
                script.play(upstream, new Frames.Frame(Frames.HEADERS, true, frame.stream(), body, fields));
            }
        }
    }

    private Frames.Frame call(String body, String... fields) throws IOException {
        int stream = nextStream;
        nextStream += 2;
        String[] all = Stream.concat(Stream.of(TYPE), Stream.of(fields)).toArray(String[]::new);
        return client.inOneWrite(frames ->
                        frames.request(stream, false, "POST", "/a.B/C", all).data(stream, true, body))
                .readMessage();
    }
}
