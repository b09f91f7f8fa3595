package dev.tailcut.bench;

import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.testbed.OpenLoopLoad;
import dev.tailcut.testbed.OpenLoopLoad.Result;
import dev.tailcut.testbed.TestbedWarmUp;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Sends the load of {@code tailcut load --warm-up} to a loopback port, and prints every request as CSV. The arguments
 * are the port, the file of targets, the rate, the seconds of the first part and of the rest, and the seed.
 */
public final class RecordedLoad {
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private RecordedLoad() {}

    public static void main(String[] args) throws IOException {
        var server = new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]));
        var arrivals = new Poisson(Double.parseDouble(args[2]));
        long firstSeconds = Long.parseLong(args[3]);
        var first = new ArrayList<Result>();
        var later = new ArrayList<Result>();
        try (var load =
                new OpenLoopLoad(server, Files.readAllLines(Path.of(args[1])), TIMEOUT, Long.parseLong(args[5]))) {
            TestbedWarmUp.run();
            var firstDone = load.run(arrivals, Duration.ofSeconds(firstSeconds), first::add);
            load.run(arrivals, Duration.ofSeconds(Long.parseLong(args[4])), later::add)
                    .join();
            firstDone.join();
        }
        System.out.print("start_s,latency_ms,outcome,target\n" + csv(first, 0) + csv(later, firstSeconds));
    }

    private static String csv(List<Result> results, long offsetSeconds) {
        var rows = new StringBuilder();
        for (Result result : results) {
            rows.append(String.format(
                    Locale.ROOT,
                    "%.3f,%.3f,%s,%s\n",
                    offsetSeconds + result.startNanos() / 1e9,
                    result.latencyNanos() / 1e6,
                    result.outcome(),
                    result.target()));
        }
        return rows.toString();
    }
}
