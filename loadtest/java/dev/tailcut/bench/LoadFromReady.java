package dev.tailcut.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.tailcut.live.proxy.Wire;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.testbed.LoadReport;
import dev.tailcut.testbed.OpenLoopLoad;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/**
 * The client of {@code loadtest/cold-start}. It lasts through all the turns, so that it is warm when a proxy is not.
 *
 * <p>Each line of its input is a turn: a loopback port to load, the port that answers {@code /ready}, a rate, seconds
 * and a seed. It starts the load as soon as {@code /ready} gives 200, and then prints a line of JSON.
 */
public final class LoadFromReady {
    private static final Duration POLL_INTERVAL = Duration.ofMillis(5);
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private LoadFromReady() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Locale.setDefault(Locale.ROOT);
        var turns = new BufferedReader(new InputStreamReader(System.in, US_ASCII));
        for (String turn = turns.readLine(); turn != null; turn = turns.readLine()) {
            play(turn.split(" "));
        }
    }

    private static void play(String[] turn) throws IOException, InterruptedException {
        long start = System.nanoTime();
        try (var load = new OpenLoopLoad(loopback(turn[0]), List.of("/"), TIMEOUT, Long.parseLong(turn[4]))) {
            while (!isReady(loopback(turn[1]))) {
                if (System.nanoTime() - start > TIMEOUT.toNanos()) {
                    throw new IOException("port " + turn[1] + " was never ready");
                }
                Thread.sleep(POLL_INTERVAL.toMillis());
            }
            double readyMillis = (System.nanoTime() - start) / 1e6;
            LoadReport report = load.run(
                            new Poisson(Double.parseDouble(turn[2])), Duration.ofSeconds(Long.parseLong(turn[3])))
                    .join();
            System.out.printf(
                    "{\"ready ms\": %.0f, \"p50 ms\": %.1f, \"p99 ms\": %.1f, \"p99.9 ms\": %.1f, \"failed\": %d}%n",
                    readyMillis,
                    report.percentile(50) * 1e3,
                    report.percentile(99) * 1e3,
                    report.percentile(99.9) * 1e3,
                    report.failed());
        }
    }

    private static boolean isReady(InetSocketAddress address) {
        try (Wire wire = Wire.to(address)) {
            return wire.send(Wire.get("/ready")).read().status() == 200;
        } catch (IOException notListening) {
            return false;
        }
    }

    private static InetSocketAddress loopback(String port) {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(port));
    }
}
