package dev.tailcut.faults;

import static dev.tailcut.faults.FaultRun.check;

import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;

/** The parts of {@code loadtest/faults} in which the proxy itself, or a whole tier, could be lost. */
final class Survival {
    private static final List<String> GETS = List.of("get");
    private static final Duration DRAIN_TIMEOUT = Duration.ofSeconds(5);

    private Survival() {}

    static void slowReaders(Path scratch) throws IOException {
        slowReaders(scratch, "-Xmx64m", 900);
        slowReaders(scratch, "-Xmx256m", 2_600);
        slowReaders(scratch, "-Xmx64m -XX:MaxDirectMemorySize=16m", 2_600);
    }

    /** One GET hangs every worker that it reaches, or crashes every backend, amid ordinary requests. */
    static void harmfulRequest(Path scratch, String harm) throws IOException {
        try (var rig = new Rig(scratch, 4, 1, 5, "", Rig.launched(""))) {
            var traffic = new Traffic(rig.address, 20, GETS);
            Rig.pause(Duration.ofSeconds(10));
            int status;
            var socket = new Socket(rig.address.getAddress(), rig.address.getPort());
            try (var wire = new Wire(socket, Duration.ofMinutes(2))) {
                status = wire.send(Wire.get("/get/" + harm + "/100")).read().status();
            }
            Rig.pause(Duration.ofSeconds(10));
            List<Traffic.Fate> fates = traffic.stop();
            long lost = rig.deliveriesOf(harm);
            check("a GET that makes backends %s got %d, and cost %d of 4".formatted(harm, status, lost), lost <= 2);
            check("the other requests: " + summary(fates), allEnd(fates, "ok"));
        }
    }

    static void stops(Path scratch, int count) throws IOException, InterruptedException {
        for (String transport : List.of("io-uring", "epoll", "nio")) {
            String keys = "transport: %s; drain-timeout: %ds".formatted(transport, DRAIN_TIMEOUT.toSeconds());
            try (var rig = new Rig(scratch, 2, Rig.MANY_WORKERS, 5, keys, Rig.launched("-XX:TieredStopAtLevel=1"))) {
                stops(rig, transport, count);
            }
        }
    }

    private static void stops(Rig rig, String transport, int count) throws IOException, InterruptedException {
        var random = new Random(1);
        int clean = 0;
        long slowestNanos = 0;
        for (int stop = 0; stop < count; stop++) {
            if (stop > 0) {
                rig.startProxy();
            }
            leaveWorkBehind(rig, random);
            long start = System.nanoTime();
            boolean ended = rig.stopProxy(DRAIN_TIMEOUT);
            slowestNanos = Math.max(slowestNanos, System.nanoTime() - start);
            // The last line shows that everything closed, and that the process did not have to be halted.
            if (ended
                    && !rig.logged("INFO stopped").isEmpty()
                    && !rig.logged("over " + transport).isEmpty()) {
                clean++;
            } else {
                rig.logged("").forEach(System.out::println);
            }
        }
        check(
                "%d of %d stops on %s were clean, the slowest in %.1f s"
                        .formatted(clean, count, transport, slowestNanos / 1e9),
                clean == count);
    }

    /** Leaves idle backend connections, and clients that are just leaving in the middle of their requests. */
    private static void leaveWorkBehind(Rig rig, Random random) throws IOException {
        for (int clients = random.nextInt(8); clients > 0; clients--) {
            try (Wire wire = Wire.to(rig.address)) {
                wire.send(Wire.get("/get/whole/100")).read();
                if (random.nextBoolean()) {
                    wire.send(Wire.get("/get/left/" + random.nextInt(5_000_000)))
                            .reset();
                }
            }
        }
    }

    private static void slowReaders(Path scratch, String javaOptions, int count) throws IOException {
        try (var rig = new Rig(scratch, 2, Rig.MANY_WORKERS, 1, "", Rig.launched(javaOptions))) {
            try (var readers = new SlowReaders(rig.address, count)) {
                var traffic = new Traffic(rig.address, 50, GETS);
                Rig.pause(Duration.ofSeconds(30));
                List<Traffic.Fate> fates = traffic.stop();
                check(
                        "%s, %s, peak resident %s; meanwhile %s"
                                .formatted(javaOptions, readers, rig.peakResident(), summary(fates)),
                        allEnd(fates, "ok|503: the memory for buffers is full") && rig.adminStatus("/healthz") == 200);
            }
            Rig.pause(Duration.ofSeconds(1));
            var traffic = new Traffic(rig.address, 50, GETS);
            Rig.pause(Duration.ofSeconds(3));
            List<Traffic.Fate> fates = traffic.stop();
            check(
                    "a second after they left: %s, limits %s, faults %s"
                            .formatted(summary(fates), rig.limitsHit(), rig.faults()),
                    allEnd(fates, "ok") && rig.faults().isEmpty());
        }
    }

    static boolean allEnd(List<Traffic.Fate> fates, String outcomes) {
        return fates.stream().allMatch(fate -> fate.outcome().matches(outcomes));
    }

    static String summary(List<Traffic.Fate> fates) {
        double slowest = fates.stream().mapToDouble(Traffic.Fate::millis).max().orElseThrow();
        return "%s, the slowest in %.0f ms".formatted(Traffic.tally(fates), slowest);
    }
}
