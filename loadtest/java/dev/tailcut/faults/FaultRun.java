package dev.tailcut.faults;

import dev.tailcut.live.proxy.Wire;
import dev.tailcut.model.stochastic.Percentiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The parts of {@code loadtest/faults}. The arguments are a scratch directory, a part, the soak's seconds and the
 * number of stops. It exits with 1 on a miss.
 */
public final class FaultRun {
    private static final List<String> HONEST = List.of("get", "get", "get", "get", "post");
    private static final List<String> POLICIES = List.of(
            "policy: none",
            "policy: no-cancel; replicas: 2",
            "policy: cancel-on-complete; replicas: 2",
            "policy: hedge; replicas: 2; delay: 5ms",
            "policy: partial-fork; fork: 3; replicas: 2",
            "policy: auto");

    private static boolean missed;

    private FaultRun() {}

    public static void main(String[] args) throws Exception {
        Locale.setDefault(Locale.ROOT);
        // The threads that send traffic would otherwise keep a failed run alive.
        Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            System.exit(1);
        });
        Path scratch = Path.of(args[0]);
        switch (args[1]) {
            case "backends" -> backends(scratch);
            case "reloads" -> reloads(scratch);
            case "overload" -> overload(scratch);
            case "memory" -> memory(scratch);
            case "slow-readers" -> Survival.slowReaders(scratch);
            case "hang", "crash" -> Survival.harmfulRequest(scratch, args[1]);
            case "stops" -> Survival.stops(scratch, Integer.parseInt(args[3]));
            case "restarts" -> Restarts.underLoad(scratch);
            default -> soak(scratch, Duration.ofSeconds(Long.parseLong(args[2])));
        }
        System.exit(missed ? 1 : 0);
    }

    private static void backends(Path scratch) throws IOException {
        for (String policy : POLICIES) {
            try (var rig = new Rig(scratch, 6, 5, policy)) {
                var traffic = new Traffic(rig.address, 200, HONEST);
                Rig.pause(Duration.ofSeconds(3));
                for (int fault = 0; fault < 3; fault++) {
                    disturbHalf(rig, fault, fault % 2 * 3, Duration.ofSeconds(fault == 1 ? 8 : 2));
                }
                checkHonest(policy + ", half killed, frozen and restarted", traffic.stop(), rig);
            }
        }
    }

    private static void reloads(Path scratch) throws IOException {
        try (var rig = new Rig(scratch, 6, 5, "")) {
            var traffic = new Traffic(rig.address, 400, HONEST);
            var random = new Random(1);
            for (int reload = 0; reload < 100; reload++) {
                rig.reload(
                        random.ints(0, 6).distinct().limit(random.nextInt(2, 7)),
                        "%s; slots: %d; backend-idle-timeout: %ds"
                                .formatted(
                                        POLICIES.get(random.nextInt(6)),
                                        random.nextInt(4, 17),
                                        random.nextInt(29, 31)));
            }
            List<Traffic.Fate> fates = traffic.stop();
            checkHonest("100 reloads of backends, policy and slots", fates, rig);
            check(
                    "no POST failed either",
                    fates.stream().allMatch(fate -> fate.outcome().equals("ok")));
        }
    }

    /** Four backends of one slot and 20 ms can serve 200 a second. */
    private static void overload(Path scratch) throws IOException {
        try (var rig = new Rig(scratch, 4, 20, "slots: 1")) {
            var traffic = new Traffic(rig.address, 100, List.of("get"));
            Rig.pause(Duration.ofSeconds(8));
            long from = System.nanoTime();
            traffic.setRate(600);
            Rig.pause(Duration.ofSeconds(30));
            long to = System.nanoTime();
            traffic.setRate(100);
            Rig.pause(Duration.ofSeconds(12));
            List<Traffic.Fate> fates = traffic.stop();
            double served = fates.stream()
                            .filter(fate ->
                                    fate.outcome().equals("ok") && fate.endNanos() > from && fate.endNanos() < to)
                            .count()
                    / 30.0;
            double[] refusals = fates.stream()
                    .filter(fate -> fate.outcome().startsWith("503"))
                    .mapToDouble(Traffic.Fate::millis)
                    .sorted()
                    .toArray();
            double recovery = fates.stream()
                    .filter(fate -> !fate.outcome().equals("ok") || fate.millis() > 200)
                    .mapToDouble(fate -> (fate.startNanos() - to) / 1e9)
                    .max()
                    .orElseThrow();
            check(
                    "at three times capacity: %.0f%% of capacity served, %s"
                            .formatted(served / 2, Traffic.tally(fates)),
                    served >= 180
                            && Traffic.tally(fates).keySet().stream().allMatch(fate -> fate.matches("get (ok|503.*)")));
            check(
                    "p99 of a refusal: %.1f ms".formatted(Percentiles.ofSorted(refusals, 99)),
                    Percentiles.ofSorted(refusals, 99) < 100);
            check("every answer is within 200 ms again after %.1f s".formatted(recovery), recovery <= 5);
        }
    }

    private static void memory(Path scratch) throws IOException {
        try (var rig = new Rig(scratch, 4, 1, "head-timeout: 5m; idle-timeout: 5m; slots: 64");
                var crowd = new Crowd(rig.address, 10_000, 1_000)) {
            Rig.pause(Duration.ofSeconds(10));
            var traffic = new Traffic(rig.address, 50, HONEST);
            long size = 2L << 30;
            String block = EchoBackend.textOf("huge", EchoBackend.BLOCK);
            try (Wire wire = Wire.to(rig.address)) {
                wire.send(Wire.request("POST", "/post/huge/" + size, "Content-Length: " + size));
                for (long sent = 0; sent < size; sent += block.length()) {
                    wire.send(block);
                }
                boolean intact = wire.readHead().status() == 200;
                for (long read = 0; read < size; read += block.length()) {
                    intact &= wire.readBytes(block.length()).equals(block);
                }
                check("2 GiB each way arrived intact", intact);
            } catch (IOException | UncheckedIOException e) {
                check("2 GiB each way: " + e, false);
            }
            Rig.pause(Duration.ofSeconds(10));
            checkHonest("ordinary requests meanwhile", traffic.stop(), rig);
            double open = rig.metric("tailcut_client_connections");
            check(
                    "%.0f idle and slow clients still connected, peak resident %s, faults %s"
                            .formatted(open, rig.peakResident(), rig.faults()),
                    open >= 11_000 && crowd.dropped() == 0 && rig.faults().isEmpty());
        }
    }

    private static void soak(Path scratch, Duration length) throws IOException {
        String keys = "; timeout: 6s; backend-idle-timeout: 2s; stream-timeout: 5s; access-log: access.log; trace:"
                + " t.csv; max-file-size: 1MiB";
        var kinds = Stream.concat(
                        Collections.nCopies(8, HONEST).stream().flatMap(List::stream),
                        Stream.of("error", "reset", "cut", "leave", "leave", "garbage"))
                .toList();
        try (var rig = new Rig(scratch, 6, 5, POLICIES.get(0) + keys)) {
            var warmUp = new Traffic(rig.address, 100, HONEST);
            Rig.pause(Duration.ofSeconds(1));
            warmUp.stop();
            Rig.pause(Duration.ofSeconds(4));
            Map<String, Object> before = rig.holdings();
            var traffic = new Traffic(rig.address, 300, kinds);
            var random = new Random(1);
            for (String policy : POLICIES) {
                rig.reload(IntStream.range(0, 6), policy + keys);
                for (long end = System.nanoTime() + length.toNanos() / POLICIES.size(); System.nanoTime() < end; ) {
                    disturbHalf(rig, random.nextInt(3), random.nextInt(6), Duration.ofMillis(random.nextInt(8_000)));
                }
            }
            List<Traffic.Fate> fates = traffic.stop();
            Rig.pause(Duration.ofSeconds(12));
            Map<String, Object> after = rig.holdings();
            check(
                    "no wrong answer and no POST twice in " + Traffic.tally(fates) + ", limits " + rig.limitsHit(),
                    fates.stream().noneMatch(fate -> fate.outcome().equals("wrong")) && rig.postsDeliveredTwice() == 0);
            check("before " + before + "\n      after  " + after, after.equals(before));
        }
    }

    /** Kills three backends, or freezes them, for that long; or restarts them one after another. */
    private static void disturbHalf(Rig rig, int fault, int first, Duration length) throws IOException {
        int[] half = IntStream.range(first, first + 3)
                .map(backend -> backend % rig.backends)
                .toArray();
        for (int backend : half) {
            if (fault == 1) {
                rig.signal("STOP", backend);
            } else {
                rig.kill(backend);
            }
            if (fault == 2) {
                rig.start(backend);
            }
        }
        Rig.pause(length);
        for (int backend : half) {
            if (fault == 0) {
                rig.start(backend);
            } else if (fault == 1) {
                rig.signal("CONT", backend);
            }
        }
        Rig.pause(Duration.ofSeconds(2));
    }

    private static void checkHonest(String what, List<Traffic.Fate> fates, Rig rig) throws IOException {
        double slowest = fates.stream()
                .filter(fate -> fate.kind().equals("get"))
                .mapToDouble(Traffic.Fate::millis)
                .max()
                .orElseThrow();
        check(
                "%s: %s, slowest GET %.0f ms, %d POSTs delivered twice, limits %s"
                        .formatted(what, Traffic.tally(fates), slowest, rig.postsDeliveredTwice(), rig.limitsHit()),
                rig.postsDeliveredTwice() == 0
                        && fates.stream()
                                .allMatch(fate -> fate.outcome().equals("ok")
                                        || (fate.kind().equals("post")
                                                && fate.outcome().startsWith("50"))));
    }

    static void check(String finding, boolean holds) {
        System.out.println((holds ? "ok    " : "MISS  ") + finding);
        missed |= !holds;
    }
}
