package dev.tailcut.faults;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Idle connections, half of them used once, and slow clients: readers of a huge body, uploaders, and senders of a head.
 */
final class Crowd implements AutoCloseable {
    private final List<Wire> wires = new ArrayList<>();
    private final ScheduledExecutorService pace = Executors.newSingleThreadScheduledExecutor();
    private final AtomicInteger dropped = new AtomicInteger();

    Crowd(InetSocketAddress proxy, int idle, int slow) throws IOException {
        for (int i = 0; i < idle; i++) {
            Wire wire = connect(proxy);
            if (i % 2 == 0) {
                wire.send(Wire.get("/")).read();
            }
        }
        for (int i = 0; i < slow; i++) {
            int kind = i % 5;
            Wire wire = connect(proxy)
                    .send(
                            switch (kind) {
                                case 0 -> "GET / HTTP/1.1\r\nHost: a\r\nCookie: ";
                                case 1 -> Wire.request("POST", "/post/slow" + i + "/1", "Content-Length: 1000000");
                                default -> Wire.get("/get/slow" + i + "/1000000000");
                            });
            pace.scheduleWithFixedDelay(() -> dribble(wire, kind > 1), 6_000 + i, 1_000, MILLISECONDS);
        }
    }

    int dropped() {
        return dropped.get();
    }

    @Override
    public void close() throws IOException {
        pace.shutdownNow();
        for (Wire wire : wires) {
            wire.close();
        }
    }

    /** A connection whose kernel takes little that the client has not read. */
    static Wire slowLinkTo(InetSocketAddress proxy) throws IOException {
        var socket = new Socket();
        socket.setReceiveBufferSize(8_192);
        socket.connect(proxy);
        return new Wire(socket);
    }

    private Wire connect(InetSocketAddress proxy) throws IOException {
        wires.add(slowLinkTo(proxy));
        return wires.get(wires.size() - 1);
    }

    private void dribble(Wire wire, boolean reads) {
        try {
            if (reads) {
                wire.readBytes(1_000);
            } else {
                wire.send("x");
            }
        } catch (IOException e) {
            dropped.incrementAndGet();
        }
    }
}
