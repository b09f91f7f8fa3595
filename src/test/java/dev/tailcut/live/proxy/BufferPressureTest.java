package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.live.net.BufferMemory;
import dev.tailcut.live.net.Pressure;
import dev.tailcut.live.net.ScarceMemory;
import dev.tailcut.live.proxy.api.Limit;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Streams that stall, in a proxy with little memory for buffers. */
class BufferPressureTest extends ProxyHarness {
    private static final int MEMORY = 512 * 1024;

    enum Stall {
        DOWNLOAD,
        TLS_DOWNLOAD,
        HTTP2_DOWNLOAD,
        TUNNEL,
        UPLOAD,
        HEAD
    }

    private final List<Wire> stalled = new ArrayList<>();
    private final long chargedBefore = ScarceMemory.chargedBytes();
    private EndlessBackend backend;

    @ParameterizedTest
    @EnumSource
    void newRequestsAreRefusedUntilTheStalledOnesLeave(Stall how) throws Exception {
        startFor(how);
        closing(new ScarceMemory(MEMORY));
        Wire ordinary = connect(how);

        until(() -> {
            stall(how);
            return ordinary.send(get("/")).read().body().equals("tailcut: the memory for buffers is full\n");
        });
        assertThat(limits).contains(Limit.BUFFER_MEMORY);

        for (Wire wire : stalled) {
            wire.reset();
        }
        if (how == Stall.UPLOAD) {
            // A paused socket may show its reset only when it is read again.
            backend.close();
            setBackends(List.of(closing(new EndlessBackend()).address()));
        }
        until(() -> ScarceMemory.chargedBytes() == chargedBefore);
        assertThat(connect(how).send(get("/")).read().status()).isEqualTo(200);
    }

    @ParameterizedTest
    @EnumSource
    void whenOpenStreamsTakeNearlyAllTheirClientsAreDroppedAndOthersAreKept(Stall how) throws Exception {
        startFor(how);
        Wire ordinary = connect(how);
        until(() -> {
            stall(how);
            return ScarceMemory.chargedBytes() - chargedBefore > 2 * MEMORY;
        });

        closing(new ScarceMemory(MEMORY));

        until(() -> BufferMemory.pressure() != Pressure.EXHAUSTED && proxy.connections() <= stalled.size());
        assertThat(ordinary.send(get("/")).read().status()).isIn(200, 503);
    }

    @Test
    void aLargeBodyStillArrivesWholeInSmallReads() throws Exception {
        RawBackend raw = startWithOneBackend();
        closing(new ScarceMemory(MEMORY));
        String body = IntStream.range(0, 400_000).mapToObj(String::valueOf).collect(Collectors.joining());
        Wire client = client().send(get("/"));
        Wire upstream = raw.acceptRequest();

        inBackground(() -> upstream.send(Wire.response(200, body)));

        assertThat(client.read().body().equals(body)).isTrue();
        assertThat(limits).isEmpty();
    }

    private void startFor(Stall how) throws IOException {
        slots = 10_000;
        keys = how == Stall.TLS_DOWNLOAD
                ? "tls-cert: %1$slocalhost.pem; tls-key: %1$slocalhost.key".formatted(TestTls.FILES)
                : "";
        backend = closing(new EndlessBackend());
        start(ONE_COPY, List.of(backend.address()));
    }

    private Wire connect(Stall how) throws Exception {
        return how == Stall.TLS_DOWNLOAD
                ? closing(new Wire(TestTls.connect(address, "localhost", "http/1.1")))
                : client();
    }

    private void stall(Stall how) throws Exception {
        Wire wire = connect(how);
        stalled.add(wire);
        switch (how) {
            case DOWNLOAD, TLS_DOWNLOAD -> wire.send(get("/endless"));
            case HTTP2_DOWNLOAD -> Frames.client(wire).request(1, true, "GET", "/endless");
            case TUNNEL -> wire.send(get("/", "Connection: Upgrade", "Upgrade: websocket"));
            case UPLOAD ->
                inBackground(() ->
                        EndlessBackend.flood(wire.send(Wire.request("POST", "/", "Content-Length: " + (1L << 40)))));
            case HEAD -> wire.send("GET / HTTP/1.1\r\nCookie: " + "x".repeat(30_000));
        }
    }
}
