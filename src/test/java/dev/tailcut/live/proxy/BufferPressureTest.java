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

    /** Under {@link ScarceMemory}, requests are refused from a quarter, and clients are dropped from three eighths. */
    private static final double REFUSING_SHARE = 0.3;

    /** What a moving stream holds changes with every read, so many times within this. */
    private static final long STILL_MILLIS = 100;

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
        Wire ordinary = connect(how);

        if (how == Stall.UPLOAD) {
            stallThenLimitMemory(how, ordinary);
        } else {
            limitMemoryThenStall(how, ordinary);
        }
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

    private void limitMemoryThenStall(Stall how, Wire ordinary) {
        closing(new ScarceMemory(MEMORY));
        until(() -> {
            stall(how);
            return isRefused(ordinary);
        });
    }

    /**
     * An upload stalls only once it has filled megabytes of the kernel's buffers. In the small reads of scarce memory
     * that is slow, and it then holds little. So a few stall first, and the limit is fitted to what they hold.
     */
    private void stallThenLimitMemory(Stall how, Wire ordinary) throws Exception {
        for (int i = 0; i < 4; i++) {
            stall(how);
        }
        until(() -> {
            long held = ScarceMemory.chargedBytes();
            Thread.sleep(STILL_MILLIS);
            if (held == chargedBefore || held != ScarceMemory.chargedBytes()) {
                return false;
            }
            ScarceMemory scarce = closing(new ScarceMemory((int) (held / REFUSING_SHARE)));
            boolean refused = isRefused(ordinary);
            if (!refused) {
                // They had only paused, and need their large reads back.
                scarce.close();
            }
            return refused;
        });
    }

    private static boolean isRefused(Wire client) throws IOException {
        return client.send(get("/")).read().body().equals("tailcut: the memory for buffers is full\n");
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
