package dev.tailcut.faults;

import static dev.tailcut.faults.FaultRun.check;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** The part of {@code loadtest/faults} in which one proxy takes over from another, amid POSTs on new connections. */
final class Restarts {
    private static final int RESTARTS = 20;
    private static final int PER_SECOND = 500;

    private Restarts() {}

    /** The variable TRANSPORTS may name fewer than all three. */
    static void underLoad(Path scratch) throws IOException, InterruptedException {
        for (String transport :
                System.getenv().getOrDefault("TRANSPORTS", "io-uring epoll nio").split(" ", -1)) {
            String keys = "reuse-port: true; access-log: access.log; transport: " + transport;
            try (var rig = new Rig(scratch, 2, Rig.MANY_WORKERS, 5, keys, Rig.launched("-XX:TieredStopAtLevel=1"))) {
                underLoad(rig, transport);
            }
        }
    }

    private static void underLoad(Rig rig, String transport) throws IOException, InterruptedException {
        var traffic = new Traffic(rig.address, PER_SECOND, List.of("fresh"));
        int clean = 0;
        for (int restart = 0; restart < RESTARTS; restart++) {
            clean += rig.replaceProxy(Duration.ofSeconds(25)) ? 1 : 0;
        }
        List<Traffic.Fate> fates = traffic.stop();
        var json = new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
        int logged = 0;
        for (String line : rig.linesOf("access.log")) {
            logged += json.readTree(line).has("request_id") ? 1 : 0;
        }
        check(
                "%d of %d restarts on %s were clean: %s, %d POSTs delivered twice, %d whole lines in the log"
                        .formatted(
                                clean, RESTARTS, transport, Survival.summary(fates), rig.postsDeliveredTwice(), logged),
                clean == RESTARTS
                        && !rig.logged("over " + transport).isEmpty()
                        && Survival.allEnd(fates, "ok")
                        && rig.postsDeliveredTwice() == 0
                        && logged == fates.size());
    }
}
