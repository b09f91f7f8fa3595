package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.chunk;
import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.proxy.Wire.Message;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bodies that are large, slow or endless, and tunnels. */
class StreamingTest extends ProxyHarness {
    private static final int BLOCK = 64 * 1024;
    /** Far more than the sockets' buffers hold. */
    private static final int BLOCKS = 1_500;

    private static final String SWITCH =
            head("HTTP/1.1 101 Switching Protocols", "Upgrade: websocket", "Connection: Upgrade");

    @ParameterizedTest
    @EnumSource(Transport.class)
    void aSlowReaderHoldsBackTheBackendAndGetsEveryByte(Transport kind) throws Exception {
        RawBackend backend = startWithOneBackendOn(kind);
        Wire client = client().send(get("/"));
        Wire upstream = backend.acceptRequest().send(head("HTTP/1.1 200 OK", "Content-Length: " + BLOCK * BLOCKS));
        client.readHead();

        assertBackpressure(upstream, client);
        assertStillInStep(client, upstream);
    }

    @Test
    void aClientThatHasHalfClosedGetsALargeBodyWhole() throws Exception {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/"));
        client.halfClose();
        Wire upstream = backend.acceptRequest();
        client.readBytes(1);
        upstream.send(head("HTTP/1.1 200 OK", "Content-Length: " + BLOCK * BLOCKS));
        client.readHead();

        assertBackpressure(upstream, client);
        assertThat(client.closedByPeer()).isTrue();
    }

    @Test
    void aSlowBackendHoldsBackAnUploadAndGetsEveryByte() throws Exception {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(request("PUT", "/", "Content-Length: " + BLOCK * BLOCKS));
        Wire upstream = backend.accept();
        upstream.readHead();

        assertBackpressure(client, upstream);
        upstream.send(response(200, "stored"));

        assertThat(client.read().body()).isEqualTo("stored");
        assertThat(outcomes(0)).containsExactly(Outcome.STREAMED);
        assertStillInStep(client, upstream);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEarly413ReachesAClientThatIsStillUploading(boolean backendCloses) throws Exception {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(request("POST", "/", "Content-Length: " + BLOCK * BLOCKS));
        Future<?> upload = inBackground(() -> sendBlocks(client, new AtomicInteger()));
        Wire upstream = backend.accept();
        upstream.readHead();
        upstream.readBytes(BLOCK);

        upstream.send(response(413, "too large"));
        if (backendCloses) {
            upstream.close();
        }

        // Like most simple clients, this one reads only once it has sent everything.
        upload.get();
        Message response = client.read();
        assertThat(response.status()).isEqualTo(413);
        assertThat(response.body()).isEqualTo("too large");
        assertThat(response.field("Connection")).isEqualTo("close");
    }

    @Test
    void aRequestAndItsResponseCanFlowAtOnce() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(request("POST", "/", CHUNKED) + chunk("ping"));
        Wire upstream = backend.accept();
        upstream.readHead();
        upstream.send(head("HTTP/1.1 200 OK", CHUNKED) + chunk(upstream.readChunk()));
        client.readHead();
        assertThat(client.readChunk()).isEqualTo("ping");

        client.send(chunk("pong"));
        upstream.send(chunk(upstream.readChunk()));

        assertThat(client.readChunk()).isEqualTo("pong");
    }

    @Test
    void serverSentEventsFlowAtOnceAndGiveBackTheirSlotWhileTheLoserIsClosed() throws IOException {
        RawBackend first = backend();
        RawBackend second = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), first, second);
        Wire client = client().send(get("/events"));
        String opening = head("HTTP/1.1 200 OK", "Content-Type: text/event-stream", CHUNKED);
        Wire winner = first.acceptRequest().send(opening);
        assertThat(client.readHead().status()).isEqualTo(200);
        Wire loser = second.acceptRequest().send(opening + chunk("data: loser\n\n"));

        assertThat(loser.closedByPeer()).isTrue();
        assertThat(outcomes(0)).containsExactly(Outcome.STREAMED, Outcome.STREAMED);
        assertThat(pool.occupancy().busySlots()).isZero();
        winner.send(chunk("data: 1\n\n"));
        assertThat(client.readChunk()).isEqualTo("data: 1\n\n");

        client.close();
        assertThat(winner.closedByPeer()).isTrue();
    }

    @Test
    void aSlowUploadGivesBackItsSlotAndIsStillAnswered() throws IOException {
        slots = 1;
        RawBackend backend = startWithOneBackend();
        Wire slow = client().send(request("POST", "/", CHUNKED) + chunk("start"));
        Wire uploading = backend.accept();
        uploading.readHead();

        Wire other = client().send(get("/"));
        backend.acceptRequest().send(response(200, "other"));
        assertThat(other.read().body()).isEqualTo("other");

        assertThat(outcomes(0)).containsExactly(Outcome.OK);
        slow.send(LAST_CHUNK);
        assertThat(uploading.readChunk() + uploading.readChunk()).isEqualTo("start");
        uploading.send(response(200, "done"));
        assertThat(slow.read().body()).isEqualTo("done");
        assertThat(outcomes(1)).containsExactly(Outcome.STREAMED);
    }

    @Test
    void aStreamOutlivesTheTimeout() throws Exception {
        timeout = Duration.ofMillis(1_500);
        RawBackend backend = startWithOneBackend();
        Wire streaming = client().send(get("/events"));
        Wire upstream = backend.acceptRequest().send(head("HTTP/1.1 200 OK", CHUNKED));
        streaming.readHead();

        assertThat(client().send(get("/later")).read().status()).isEqualTo(504);
        upstream.send(chunk("still here"));

        assertThat(streaming.readChunk()).isEqualTo("still here");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Upgrade", "keep-alive, Upgrade"})
    void aWebSocketGoesToOneBackendAndCarriesRawBytes(String connection) throws IOException {
        RawBackend first = backend();
        RawBackend second = backend();
        start(Plan.of(Policy.NO_CANCEL, 2), first, second);
        Wire client = client().send(get("/ws", "Connection: " + connection, "Upgrade: websocket") + "\u0081early");
        Wire upstream = first.accept();
        Message handshake = upstream.readHead();
        upstream.send(SWITCH + "\u0082hello");

        assertThat(List.of(handshake.field("Connection"), handshake.field("Upgrade")))
                .containsExactly("Upgrade", "websocket");
        assertThat(client.readHead().field("Upgrade")).isEqualTo("websocket");
        assertThat(client.readBytes(6)).isEqualTo("\u0082hello");
        assertThat(upstream.readBytes(6)).isEqualTo("\u0081early");
        assertThat(outcomes(0)).containsExactly(Outcome.STREAMED);
        assertThat(second.hasNewConnection()).isFalse();

        client.send("bye").halfClose();
        assertThat(upstream.readToEnd()).isEqualTo("bye");
        upstream.send("bye then").close();
        assertThat(client.readToEnd()).isEqualTo("bye then");
    }

    @Test
    void aTunnelHasBackpressure() throws Exception {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/ws", "Connection: Upgrade", "Upgrade: websocket"));
        Wire upstream = backend.acceptRequest().send(SWITCH);
        client.readHead();

        assertBackpressure(client, upstream);
        client.halfClose();
        assertBackpressure(upstream, client);
    }

    @Test
    void aDeclinedUpgradeIsAnOrdinaryResponse() throws IOException {
        RawBackend backend = startWithOneBackend();
        Wire client = client().send(get("/ws", "Connection: Upgrade", "Upgrade: websocket"));
        Wire upstream = backend.acceptRequest().send(response(403, "no"));

        assertThat(client.read().status()).isEqualTo(403);
        assertStillInStep(client, upstream);
    }

    /** The sender must stall while nobody reads, and everything must arrive once somebody does. */
    private static void assertBackpressure(Wire sender, Wire receiver) throws Exception {
        var sent = new AtomicInteger();
        Future<?> sending = inBackground(() -> sendBlocks(sender, sent));
        for (int before = -1; sent.get() != before; Thread.sleep(200)) {
            before = sent.get();
        }
        assertThat(sent.get()).isLessThan(BLOCKS);
        for (int i = 0; i < BLOCKS; i++) {
            assertThat(receiver.readBytes(BLOCK).equals(block(i)))
                    .as("block %d", i)
                    .isTrue();
        }
        sending.get();
    }

    private static int sendBlocks(Wire wire, AtomicInteger sent) throws IOException {
        while (sent.get() < BLOCKS) {
            wire.send(block(sent.get()));
            sent.incrementAndGet();
        }
        return sent.get();
    }

    private static String block(int number) {
        return "%08d".formatted(number).repeat(BLOCK / 8);
    }
}
