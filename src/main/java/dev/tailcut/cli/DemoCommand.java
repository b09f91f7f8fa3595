package dev.tailcut.cli;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.admin.PoolView;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.control.ControlState;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.server.Server;
import dev.tailcut.live.server.WarmUp;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.testbed.LoadReport;
import dev.tailcut.testbed.OpenLoopLoad;
import dev.tailcut.testbed.SyntheticTier;
import dev.tailcut.testbed.TestbedWarmUp;
import dev.tailcut.testbed.TierPreset;
import dev.tailcut.testbed.TierSpec;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "demo",
        description = "Watch the proxy follow a changing load on embedded backends with stragglers.",
        modelTransformer = DemoCommand.Keys.class)
final class DemoCommand implements Callable<Integer> {
    private static final List<Key> KEYS = Stream.concat(Stream.of(Key.LISTEN, Key.ADMIN, Key.TRACE), Key.PLAN.stream())
            .toList();
    private static final int BACKENDS = 12;
    private static final List<Double> LOADS = List.of(0.15, 0.45, 0.8, 0.15);
    private static final Duration LONGEST_PHASE = Duration.ofSeconds(30);
    private static final long PRINT_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(2);
    private static final String LINE_FORMAT = "%5s  %4s  %5s  %-34s  %13s  %10s  %17s%n";

    @Spec
    private CommandSpec command;

    @Option(names = "--duration", paramLabel = "D", description = "How long to run (60s).")
    private String duration = "60s";

    private final Service service = TierPreset.STRAGGLERS.service();
    private long ok;
    private long failed;

    @Override
    public Integer call() throws IOException, InterruptedException {
        Duration total = Setting.of("--duration", duration).duration();
        Setting flags = Flags.given(command, KEYS);
        boolean cancels =
                flags.find(Key.BACKENDS_CANCEL.word()).map(Setting::bool).orElse(false);
        var anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        PrintWriter out = command.commandLine().getOut();
        TestbedWarmUp.run();
        WarmUp.proxy(Transport.IO_URING);
        try (var tier = new SyntheticTier(anyPort, new TierSpec(BACKENDS, 1, service, cancels));
                var server = new Server(
                        ServeConfig.read(defaults(tier), flags, new ConfigFiles(Map.of()), Flags.warnings(command)));
                var load = new OpenLoopLoad(server.addresses().get(0), List.of("/"), Duration.ofSeconds(30), 1)) {
            out.printf("%d one-worker backends answer in about 8 ms, but 4%% of the time in about 120 ms.%n", BACKENDS);
            double budget = server.views().get(0).state().preferred().budget();
            out.println(
                    budget == Plan.NO_BUDGET
                            ? "The budget for copies is unlimited here. --budget 25% shows the default of serve."
                            : "The budget for copies is " + Formats.percent(budget) + ".");
            out.printf(
                    "Proxy http://%s/   live page http://%s/%n%n",
                    Addresses.format(server.addresses().get(0)), Addresses.format(server.adminAddress()));
            out.printf(
                    LINE_FORMAT, "time", "load", "req/s", "plan", "predicted p99", "actual p99", "p99 with one copy");
            play(load, server.views().get(0), total, out);
        }
        out.printf("%n%d requests, %d failed.%n", ok + failed, failed);
        return failed == 0 ? 0 : 1;
    }

    private void play(OpenLoopLoad load, PoolView view, Duration total, PrintWriter out) throws InterruptedException {
        int phases = (int) Math.max(LOADS.size(), total.dividedBy(LONGEST_PHASE));
        long phaseNanos = total.toNanos() / phases;
        long start = System.nanoTime();
        long nextLine = Math.min(PRINT_INTERVAL_NANOS, phaseNanos);
        CompletableFuture<?> counted = CompletableFuture.completedFuture(this);
        for (int phase = 0; phase < phases; phase++) {
            double level = LOADS.get(phase % LOADS.size());
            var arrivals = new Poisson(level * BACKENDS / service.mean());
            counted = counted.thenAcceptBoth(
                    load.run(arrivals, Duration.ofNanos(phaseNanos)), (before, report) -> count(report));
            for (; nextLine <= (phase + 1) * phaseNanos; nextLine += Math.min(PRINT_INTERVAL_NANOS, phaseNanos)) {
                TimeUnit.NANOSECONDS.sleep(start + nextLine - System.nanoTime());
                printLine(nextLine, level, arrivals.rate(), view, out);
            }
            TimeUnit.NANOSECONDS.sleep(start + (phase + 1) * phaseNanos - System.nanoTime());
        }
        counted.join();
    }

    private void count(LoadReport report) {
        ok += report.ok();
        failed += report.failed();
    }

    private static void printLine(long nanos, double level, double rate, PoolView view, PrintWriter out) {
        ControlState state = view.state();
        Comparison comparison = view.comparison();
        out.printf(
                LINE_FORMAT,
                Math.round(nanos / 1e9) + "s",
                "%.2f".formatted(level),
                Math.round(rate),
                state.decision().plan().label(),
                p99(comparison.predictedLatency()),
                p99(comparison.actual()),
                p99(view.unreplicated(comparison)));
    }

    private static String p99(@Nullable Latency latency) {
        return latency == null ? "-" : Formats.time(latency.percentile(99));
    }

    private static Setting defaults(SyntheticTier tier) {
        var urls = new ArrayList<Setting>();
        tier.addresses().forEach(address -> urls.add(Setting.of("demo", Addresses.format(address))));
        var settings = new HashMap<String, Setting>();
        settings.put(Key.BACKENDS.word(), Setting.of("demo", urls));
        settings.put(Key.SLOTS.word(), Setting.of("demo", "1"));
        // With no budget the number of copies follows the load. Within 25%, a hedge of two wins at every load.
        settings.put(Key.BUDGET.word(), Setting.of("demo", "unlimited"));
        settings.put(Key.REFIT_EVERY.word(), Setting.of("demo", "2s"));
        settings.put(Key.LISTEN.word(), Setting.of("demo", "127.0.0.1:" + portIfFree(8080)));
        settings.put(Key.ADMIN.word(), Setting.of("demo", "127.0.0.1:" + portIfFree(9901)));
        return Setting.of("demo", settings);
    }

    /**
     * Returns the port if it is free, and otherwise 0 for any free port, so that the demo can run beside other servers.
     */
    private static int portIfFree(int port) {
        try (var socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        } catch (IOException taken) {
            return 0;
        }
    }

    static final class Keys implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return Flags.declare(command, KEYS);
        }
    }
}
