package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.proxy.api.AccessLog;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the access log and the explaining headers say of one request. */
class ExplainingTest extends ProxyHarness {
    private static final String TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";

    private Path file;

    @BeforeEach
    void openLog(@TempDir Path directory) throws IOException {
        file = directory.resolve("access.log");
        accessLog = closing(new AccessLog(file, 1 << 20));
        keys = "explain-headers: true";
    }

    @Test
    void aHedgeThatWinsNamesBothBackendsAndItsDelay() throws IOException {
        RawBackend slow = backend();
        RawBackend quick = backend();
        start(Plan.of(Policy.HEDGE, 2).withDelay(0.02), slow, quick);
        Wire client = client().send(get("/"));
        slow.acceptRequest();
        quick.acceptRequest().send(response(200, "ok", "Proxy-Status: inner"));
        Wire.Message answer = client.read();

        JsonNode line = line(0);
        assertThat(copiesIn(line)).isEqualTo("%s %s 2 2 null", name(quick), name(slow));
        assertThat(line.get("delay_seconds").asDouble()
                        + line.get("queue_seconds").asDouble())
                .isGreaterThanOrEqualTo(0.019);
        assertThat(answer.field("Tailcut-Request-Id")).isEqualTo(line.get("id").asText());
        assertThat(answer.field("Server-Timing")).matches("(tailcut-[a-z]+;dur=\\d+\\.\\d{3}(, |$)){5}");
        assertThat(answer.all("Proxy-Status"))
                .containsExactly(
                        "inner",
                        "tailcut; received-status=200; next-hop=\"%s\"; copies=2; winner=2".formatted(name(quick)));
    }

    @Test
    void withoutTheKeyTheClientIsToldNothingAndTheLogSaysWhyThereWasNoCopy() throws IOException {
        keys = "";
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(request("POST", "/", "Content-Length: 0"));
        backend.acceptRequest().send(response(200, "ok"));
        Wire.Message answer = client.read();

        assertThat(Stream.of("Tailcut-Request-Id", "Server-Timing", "Proxy-Status")
                        .map(answer::field))
                .containsOnlyNulls();
        assertThat(copiesIn(line(0))).isEqualTo("%1$s %1$s 1 1 not-allowed", name(backend));
    }

    @Test
    void aTimeoutNamesTheSilentBackend() throws IOException {
        timeout = Duration.ofMillis(300);
        RawBackend backend = startWithOneBackend();

        assertThat(client().send(get("/")).read().field("Proxy-Status"))
                .isEqualTo(
                        "tailcut; error=http_response_timeout; details=\"no backend answered in time\";"
                                + " next-hop=\"%s\"; copies=1; not-copied=plan",
                        name(backend));
        assertThat(copiesIn(line(0))).isEqualTo("null %s 1 null plan", name(backend));
        assertThat(line(0).get("receive_seconds").asDouble()).isZero();
    }

    @Test
    void aRequestThatNeverGetsASlotSpendsItsTimeInTheQueue() throws IOException {
        slots = 1;
        RawBackend backend = startWithOneBackend();
        client().send(get("/"));
        backend.acceptRequest();
        reload("queue-timeout: 50ms");
        client().send(get("/")).read();

        assertThat(copiesIn(line(0))).isEqualTo("null null 0 null null");
        assertThat(line(0).get("queue_seconds").asDouble()).isGreaterThanOrEqualTo(0.049);
    }

    @Test
    void aStreamWhoseClientLeavesKeepsItsWinner() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        backend.acceptRequest().send("HTTP/1.1 200 OK\r\n" + CHUNKED + "\r\n\r\n1\r\na\r\n");
        client.readHead();
        client.reset();

        assertThat(line(0).get("result").asText()).isEqualTo("client_left");
        assertThat(copiesIn(line(0))).isEqualTo("%1$s %1$s 1 1 plan", name(backend));
    }

    @Test
    void aClientThatLeavesBeforeTheAnswerHasItsCopyCounted() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        backend.acceptRequest();
        client.reset();

        assertThat(copiesIn(line(0))).isEqualTo("null %s 1 null plan", name(backend));
    }

    @Test
    void aClientsIdsStayBoundedTextAndAreNeverEchoed() throws IOException {
        startWithOneBackend();
        String id = "\",\"copies\":9" + "7".repeat(2_000);
        String traceparent = "traceparent: 00-" + TRACE + "-00f067aa0ba902b7-01";
        Wire.Message refusal = client().send(
                        request("CONNECT", "/", "X-Request-Id: " + id, traceparent, "Tailcut-Request-Id: mine"))
                .read();
        line(0);
        client().send(request("CONNECT", "/", "X-Request-Id: 17", traceparent.replace(TRACE, "0".repeat(32))))
                .read();

        assertThat(refusal.field("Tailcut-Request-Id")).isNull();
        assertThat(refusal.field("Proxy-Status")).startsWith("tailcut; error=http_request_error;");
        assertThat(copiesIn(line(0))).isEqualTo("null null 0 null null");
        assertThat(line(0).get("request_id").textValue()).isEqualTo(id.substring(0, 1_024));
        assertThat(line(0).get("trace_id").textValue()).isEqualTo(TRACE);
        assertThat(line(1).get("request_id").textValue()).isEqualTo("17");
        assertThat(line(1).get("trace_id").isNull()).isTrue();
    }

    /** Waits for a line, and checks that its parts make up its whole time. */
    private JsonNode line(int index) throws IOException {
        until(() -> Files.readString(file).chars().filter(c -> c == '\n').count() > index);
        JsonNode line = new ObjectMapper().readTree(Files.readAllLines(file).get(index));
        assertThat(Stream.of("upload", "queue", "delay", "connect", "wait", "receive")
                        .mapToDouble(phase -> line.get(phase + "_seconds").asDouble())
                        .sum())
                .isCloseTo(line.get("seconds").asDouble(), within(1e-9));
        return line;
    }

    private static String copiesIn(JsonNode line) {
        return Stream.of("backend", "first_backend", "copies", "winner", "not_copied")
                .map(name -> line.get(name).asText())
                .collect(Collectors.joining(" "));
    }

    private static String name(RawBackend backend) {
        return BackendAddress.of(backend.address()).toString();
    }
}
