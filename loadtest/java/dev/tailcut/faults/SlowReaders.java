package dev.tailcut.faults;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;

/** Clients that all ask for 50 MiB at once, and read it at 4 KiB a second. */
final class SlowReaders implements AutoCloseable {
    private static final int BODY_BYTES = 50 << 20;
    private static final int BYTES_A_SECOND = 4096;

    private final List<Wire> wires = new ArrayList<>();
    private final Set<Wire> reading = ConcurrentHashMap.newKeySet();
    private final ScheduledExecutorService pace = Executors.newSingleThreadScheduledExecutor();
    private final int admitted;

    SlowReaders(InetSocketAddress proxy, int count) throws IOException {
        for (int i = 0; i < count; i++) {
            wires.add(Crowd.slowLinkTo(proxy).send(Wire.get("/get/slow/" + BODY_BYTES)));
        }
        for (Wire wire : wires) {
            try {
                if (wire.readHead().status() == 200) {
                    reading.add(wire);
                }
            } catch (SocketException dropped) {
                wire.close();
            }
        }
        admitted = reading.size();
        pace.scheduleAtFixedRate(() -> reading.removeIf(wire -> !readsOn(wire)), 1, 1, SECONDS);
    }

    @Override
    public String toString() {
        return "%d slow readers, %d of them admitted and %d still reading"
                .formatted(wires.size(), admitted, reading.size());
    }

    @Override
    public void close() throws IOException {
        pace.shutdownNow();
        for (Wire wire : wires) {
            wire.close();
        }
    }

    private static boolean readsOn(Wire wire) {
        try {
            wire.readBytes(BYTES_A_SECOND);
            return true;
        } catch (IOException dropped) {
            return false;
        }
    }
}
