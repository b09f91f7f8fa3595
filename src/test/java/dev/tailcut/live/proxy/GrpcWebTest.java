package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.proxy.api.Result;
import dev.tailcut.live.proxy.http.GrpcWebStatus;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** gRPC-Web, whose status is in a frame at the end of the body. */
class GrpcWebTest extends ProxyHarness {
    private static final String BINARY = "application/grpc-web+proto";
    private static final String TEXT = "application/grpc-web-text+proto";
    private static final String UNAVAILABLE = frame(0x80, "grpc-message: busy\r\ngrpc-status: 14\r\n");
    private static final String OK = frame(0x80, "grpc-status:0\r\n");

    @ParameterizedTest
    @ValueSource(strings = {BINARY, TEXT})
    void aQuickFailureDoesNotBeatAGoodAnswer(String type) throws IOException {
        keys = "routes: [{path: /a.B, replicate: [POST]}]";
        RawBackend failing = backend();
        RawBackend good = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), failing, good);
        Wire client = client().send(call(type));
        String answer = body(type, frame(0, "good"), OK);

        failing.acceptRequest().send(response(200, body(type, UNAVAILABLE), "Content-Type: " + type));
        until(() -> pool.occupancy().busySlots() == 1);
        good.acceptRequest().send(response(200, answer, "Content-Type: " + type));

        assertThat(client.read().body()).isEqualTo(answer);
        assertThat(outcomes(0)).containsExactly(Outcome.FAILED, Outcome.OK);
    }

    @Test
    void aFailureWithNoRivalIsRelayedAndCountedAsOne() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(call(BINARY));

        backend.acceptRequest()
                .send(head("HTTP/1.1 200 OK", "Content-Type: " + BINARY, CHUNKED) + chunk(UNAVAILABLE) + LAST_CHUNK);

        assertThat(client.read().body()).isEqualTo(UNAVAILABLE);
        assertThat(results).containsExactly(Result.BACKEND_ERROR);
    }

    @ParameterizedTest
    @ValueSource(strings = {BINARY, TEXT})
    void theStatusIsFoundWhereverTheBodyIsCut(String type) {
        Map<String, Integer> statuses = Map.of(
                body(type, UNAVAILABLE), 503,
                body(type, frame(0, ""), frame(0, "x".repeat(300)), frame(0x80, "Grpc-Status: 5")), 404,
                body(type, frame(0x80, "x-long: " + "x".repeat(300) + "\r\ngrpc-status:\t13\r\n")), 500,
                body(type, frame(0, UNAVAILABLE), OK), 200,
                body(type, frame(0x80, "grpc-message: grpc-status: 14\r\ngrpc-status: 0\r\n")), 200,
                body(type, frame(0x81, "grpc-status: 14\r\n")), 200,
                "\u00ff".repeat(20), 200);

        statuses.forEach((body, status) -> {
            for (int size : List.of(1, 2, 3, 7, body.length())) {
                var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK);
                head.headers().set("Content-Type", type);
                GrpcWebStatus reader = GrpcWebStatus.of(head);
                for (int at = 0; at < body.length(); at += size) {
                    reader.add(
                            Unpooled.wrappedBuffer(body.getBytes(ISO_8859_1), at, Math.min(size, body.length() - at)));
                }
                assertThat(reader.httpStatus())
                        .as("%s in parts of %d", body, size)
                        .isEqualTo(status);
            }
        });
    }

    private static String call(String type) {
        String body = body(type, frame(0, "request"));
        return request("POST", "/a.B/C", "Content-Type: " + type, "Content-Length: " + body.length()) + body;
    }

    private static String frame(int flags, String payload) {
        return (char) flags + Frames.word(payload.length()) + payload;
    }

    /** In the text form each frame is padded by itself, as it is when a server flushes after each. */
    private static String body(String type, String... frames) {
        return Stream.of(frames)
                .map(frame ->
                        type.equals(TEXT) ? Base64.getEncoder().encodeToString(frame.getBytes(ISO_8859_1)) : frame)
                .collect(Collectors.joining());
    }
}
