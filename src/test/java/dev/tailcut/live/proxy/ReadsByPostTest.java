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
import dev.tailcut.live.proxy.backend.Backend;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Routes with {@code graphql} or {@code json-rpc}. */
class ReadsByPostTest extends ProxyHarness {
    private static final Plan TWO_COPIES = Plan.of(Policy.NO_CANCEL, 2);
    private static final String JSON = "Content-Type: application/json";
    private static final String QUERY = "{\"query\":\"query Cart {cart}\"}";
    private static final String DATA = "{\"data\":{\"cart\":1}}";
    private static final String ERRORS = "{\"errors\":[{\"message\":\"no\"}]}";

    @BeforeEach
    void routes() {
        keys = "routes: [{path: /graphql, graphql: true}, {path: /rpc, json-rpc: [get*]}]";
    }

    static Stream<String> reads() {
        return Stream.of(
                post("/graphql", QUERY),
                request("POST", "/graphql", JSON, CHUNKED)
                        + chunk(QUERY.substring(0, 9))
                        + chunk(QUERY.substring(9))
                        + LAST_CHUNK,
                request("GET", "/graphql?query=%7Bcart%7D"),
                post("/rpc", "{\"id\":1,\"method\":\"getCart\"}"),
                request("QUERY", "/search", "Content-Length: 4") + "cart");
    }

    @ParameterizedTest
    @MethodSource("reads")
    void aReadIsCopied(String request) throws IOException {
        RawBackend first = backend();
        RawBackend second = backend();
        start(TWO_COPIES, first, second);
        Wire client = client().send(request);

        Wire slow = first.accept();
        Wire quick = second.accept();
        assertThat(quick.read().body()).isEqualTo(slow.read().body());
        quick.send(response(200, DATA, JSON));

        assertThat(client.read().body()).isEqualTo(DATA);
    }

    static Stream<String> others() {
        return Stream.of(
                post("/graphql", "{\"query\":\"mutation {buy}\"}"),
                post("/graphql", QUERY + " ".repeat(140_000)),
                post("/graphql", "{\"query\":\"{a} #\u00c0\u008a\"}"),
                post("/graphql", QUERY).replace(JSON, JSON + "\r\nContent-Encoding: gzip"),
                post("/graphql", QUERY).replace(JSON, JSON + "\r\nContent-Type: text/plain"),
                request("GET", "/graphql?query=mutation%7Bbuy%7D"),
                post("/rpc", "{\"id\":1,\"method\":\"buy\"}"));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("others")
    void anythingElseRunsOnceAndUntouchedEvenIfItFails(String request) throws IOException {
        RawBackend first = backend();
        start(TWO_COPIES, first, backend());
        Wire client = client().send(request);

        Wire upstream = first.accept();
        assertThat(upstream.read().body()).isEqualTo(request.substring(request.indexOf("\r\n\r\n") + 4));
        upstream.close();

        assertThat(client.read().status()).isEqualTo(502);
        assertThat(outcomes(0)).containsExactly(Outcome.FAILED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"identity", "gzip", "deflate"})
    void errorsAloneDoNotBeatAGoodAnswer(String coding) throws IOException {
        RawBackend first = backend();
        RawBackend second = backend();
        start(TWO_COPIES, first, second);
        Wire client = client().send(post("/graphql", QUERY));
        Wire good = second.acceptRequest();

        first.acceptRequest()
                .send(head("HTTP/1.1 200 OK", JSON, CHUNKED, "Content-Encoding: " + coding)
                        + chunk(coded(ERRORS, coding))
                        + LAST_CHUNK);
        until(() -> pool.occupancy().busySlots() == 1);
        good.send(response(200, DATA, JSON));

        assertThat(client.read().body()).isEqualTo(DATA);
        assertThat(outcomes(0)).containsExactly(Outcome.FAILED, Outcome.OK);
    }

    @Test
    void aBackendWhoseErrorsItsPeersAvoidIsMaskedByTheHedgeAndEjected() throws IOException {
        start(Plan.of(Policy.HEDGE, 2).withDelay(3_600), answering(body -> ERRORS), answering(body -> DATA));
        Wire client = client();
        Backend failing = pool.backends().get(0);

        until(() -> {
            assertThat(client.send(post("/graphql", QUERY)).read().body()).isEqualTo(DATA);
            return failing.downReason() == Backend.DownReason.FAILING_REQUESTS;
        });
    }

    @Test
    void aClientsBadQueriesComeBackAsTheyAreAndEjectNoBackend() throws IOException {
        UnaryOperator<String> server = body -> body.contains("typo") ? ERRORS : DATA;
        start(ONE_COPY, answering(server), answering(server));
        Wire client = client();

        // The backends take turns, so the first gets every bad query, under the same name as the good ones.
        for (int i = 0; i < 30; i++) {
            Wire.Message answer = client.send(post("/graphql", QUERY.replace("{cart}", "{typo}")))
                    .read();
            assertThat(answer.status()).isEqualTo(200);
            assertThat(answer.body()).isEqualTo(ERRORS);
            assertThat(client.send(post("/graphql", QUERY)).read().body()).isEqualTo(DATA);
        }

        assertThat(pool.ejections()).isZero();
        assertThat(results).startsWith(Result.BACKEND_ERROR, Result.ANSWERED);
    }

    @Test
    void aLoneAnswerTooLargeToBeAnErrorFlowsBeforeItEnds() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(post("/graphql", QUERY));

        backend.acceptRequest().send(head("HTTP/1.1 200 OK", JSON, CHUNKED) + chunk(" ".repeat(40_000)));

        assertThat(client.readHead().status()).isEqualTo(200);
    }

    @Test
    void theOperationIsPartOfTheKind() throws IOException {
        start(ONE_COPY, answering(body -> DATA));
        Wire client = client();
        for (int i = 0; i < 25; i++) {
            client.send(post("/graphql", QUERY)).read();
        }
        outcomes(24);
        pool.kinds().review(pool.nowNanos());

        client.send(post("/graphql", QUERY)).read();
        outcomes(25);
        client.send(post("/graphql", QUERY.replace("Cart", "Shop"))).read();
        outcomes(26);

        assertThat(timings.subList(25, 27))
                .extracting(
                        timing -> pool.kinds().table().numbered(timing.kind()).name())
                .containsExactly("POST /graphql Cart", "other");
    }

    private static String post(String target, String body) {
        return request("POST", target, JSON, "Content-Length: " + body.length()) + body;
    }

    private static String coded(String text, String coding) throws IOException {
        var bytes = new ByteArrayOutputStream();
        try (OutputStream out = switch (coding) {
            case "gzip" -> new GZIPOutputStream(bytes);
            case "deflate" -> new DeflaterOutputStream(bytes);
            default -> bytes;
        }) {
            out.write(text.getBytes(ISO_8859_1));
        }
        return bytes.toString(ISO_8859_1);
    }

    /** A backend that answers each request by its body, with a 200, and then closes the connection. */
    private RawBackend answering(UnaryOperator<String> server) throws IOException {
        RawBackend backend = backend();
        inBackground(() -> {
            while (true) {
                Wire upstream = backend.accept();
                upstream.send(response(200, server.apply(upstream.read().body()), JSON, "Connection: close"));
            }
        });
        return backend;
    }
}
