package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.response;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.live.proxy.Wire.Message;
import dev.tailcut.live.proxy.api.AccessLog;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.Result;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Past each limit, a refusal that says why and is counted. */
class LimitsTest extends ProxyHarness {
    @TempDir
    Path directory;

    @Test
    void aConnectionTooManyGets503UntilAnotherLeaves() throws IOException {
        keys = "max-connections: 1";
        RawBackend backend = startWithOneBackend();
        Wire first = client().send(get("/"));
        backend.acceptRequest().send(response(200, "ok", "Connection: close"));
        first.read();

        Wire overLimit = client().send(get("/"));
        assertRefused(overLimit, 503, "too many connections", Limit.MAX_CONNECTIONS);

        first.close();
        overLimit.close();
        until(() -> proxy.connections() == 0);
        client().send(get("/later"));
        assertThat(backend.accept().read().target()).isEqualTo("/later");
    }

    @Test
    void aHeadMayBeNeitherTooLargeNorTooSlow() throws IOException {
        keys = "max-head-size: 2KiB; head-timeout: 300ms";
        startWithOneBackend();

        assertRefused(client().send(get("/", "Cookie: " + "x".repeat(3000))), 431, "too large", Limit.MAX_HEAD_SIZE);
        assertRefused(client().send("GET / HTTP/1.1\r\nHost: a"), 408, "did not arrive", Limit.HEAD_TIMEOUT);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anIdleConnectionIsClosedWithoutAWord(boolean used) throws IOException {
        keys = "idle-timeout: 1s; head-timeout: 100ms";
        RawBackend backend = startWithOneBackend();
        Wire client = client();
        if (used) {
            client.send(get("/") + "\r\n");
            backend.acceptRequest().send(response(200, "ok"));
            client.read();
        }

        assertThat(client.closedByPeer()).isTrue();
        assertThat(limits).containsExactly(Limit.IDLE_TIMEOUT);
    }

    @Test
    void aRequestWaitsForASlotOnlySoLong() throws IOException {
        slots = 1;
        keys = "queue-timeout: 300ms";
        RawBackend backend = startWithOneBackend();
        Wire running = client().send(get("/"));
        Wire upstream = backend.acceptRequest();

        assertRefused(client().send(get("/")), 503, "no slot came free", Limit.QUEUE_TIMEOUT);

        upstream.send(response(200, "ok"));
        assertThat(running.read().status()).isEqualTo(200);
    }

    @Test
    void aQueueThatMovesTooSlowlyTakesNoNewcomerButServesThoseInIt() throws Exception {
        slots = 1;
        keys = "overload-wait: 1m";
        RawBackend backend = startWithOneBackend();
        Frames burst = Frames.client(client());
        for (int stream = 1; stream < 80; stream += 2) {
            burst.request(stream, true, "GET", "/");
        }
        Wire upstream = backend.acceptRequest();
        until(() -> pool.occupancy().queued() == 39);
        long queuedNanos = pool.nowNanos();
        until(() -> pool.nowNanos() - queuedNanos > 2_000_000);
        // Only now, or the first request's own start could count as a long wait, and cut the burst short.
        reload("overload-wait: 1ms");
        upstream.send(response(200, "ok")).read();

        assertRefused(client().send(get("/")), 503, "overloaded", Limit.OVERLOAD_WAIT);

        for (int served = 2; served < 40; served++) {
            upstream.send(response(200, "ok")).read();
        }
        upstream.send(response(200, "ok"));
        until(() -> Collections.frequency(results, Result.ANSWERED) == 40);
    }

    @Test
    void bodiesShareABoundedMemory() throws IOException {
        keys = "replay-memory: 3KiB";
        startWithOneBackend();
        String half = get("/", "Content-Length: 4000") + "x".repeat(2000);
        client().send(half);
        until(() -> proxy.replayBytesHeld() == 2000);

        assertRefused(client().send(half), 503, "memory", Limit.REPLAY_MEMORY);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aResponseOrATunnelThatStandsStillIsCut(boolean tunnel) throws IOException {
        keys = "stream-timeout: 200ms";
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/", "Connection: Upgrade", "Upgrade: websocket"));
        Wire upstream = backend.acceptRequest()
                .send(tunnel ? head("HTTP/1.1 101 Switching", "Upgrade: websocket") : head("HTTP/1.1 200 OK", CHUNKED));
        client.readHead();

        assertThat(List.of(client.closedByPeer(), upstream.closedByPeer())).containsOnly(true);
        assertThat(limits).containsExactly(Limit.STREAM_TIMEOUT);
    }

    @Test
    void theAccessLogHasOneLineOfJsonWhateverAClientSends() throws IOException {
        Path file = directory.resolve("access.log");
        accessLog = new AccessLog(file, 1 << 20);
        RawBackend backend = startWithOneBackend();
        String target = "/\"},{\\\u00e9";
        Wire client = client().send(get(target));
        backend.acceptRequest().send(response(404, "gone"));
        client.read();
        client.send("nonsense\u001b[2J\r\n\r\n").read();

        accessLog.close();

        List<String> lines = Files.readAllLines(file, US_ASCII);
        JsonNode first = new ObjectMapper().readTree(lines.get(0));
        assertThat(Stream.of("target", "status", "bytes", "result", "client")
                        .map(name -> first.get(name).asText()))
                .containsExactly(target, "404", "4", "answered", "127.0.0.1");
        assertThat(new ObjectMapper().readTree(lines.get(1)).get("status").asInt())
                .isEqualTo(400);
    }

    @Test
    void aFullDiskCostsLinesAndNoRequest() throws IOException {
        assumeTrue(Files.exists(Path.of("/dev/full")));
        accessLog = closing(new AccessLog(Path.of("/dev/full"), 1 << 20));
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        Wire upstream = backend.acceptRequest().send(response(200, "ok"));
        client.read();

        until(() -> accessLog.file().dropped() == 1);
        assertStillInStep(client, upstream);
    }

    private void assertRefused(Wire client, int status, String reason, Limit limit) throws IOException {
        Message refusal = client.read();

        assertThat(refusal.status()).isEqualTo(status);
        assertThat(refusal.body()).contains(reason);
        assertThat(limits).contains(limit);
    }
}
