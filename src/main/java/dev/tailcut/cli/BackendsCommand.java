package dev.tailcut.cli;

import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.config.Endpoints;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.offline.scenario.ScenarioFile;
import dev.tailcut.testbed.SyntheticTier;
import dev.tailcut.testbed.TestbedWarmUp;
import dev.tailcut.testbed.TierPreset;
import dev.tailcut.testbed.TierSpec;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "backends", description = "Run synthetic backends, and print their URLs.")
final class BackendsCommand implements Callable<Integer> {
    /** Backends drain nothing, so their stop takes a moment unless it hangs. */
    private static final Duration STOP_LIMIT = Duration.ofSeconds(2);

    /** Queries vary as much as this Erlang shape does: less than exponential ones, and far from constant. */
    private static final int QUERY_SHAPE = 2;

    @Spec
    private CommandSpec command;

    @Option(names = "--count", paramLabel = "N", description = "How many (12).")
    private String count = "12";

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            description = "The first; the rest follow, or port 0 for any (127.0.0.1:9001).")
    private String listen = "127.0.0.1:9001";

    @Option(
            names = "--workers",
            paramLabel = "N|unlimited",
            description = "Requests that each serves at once (1; no limit under processor sharing).")
    private @Nullable String workers;

    @Option(
            names = "--tier",
            paramLabel = "NAME",
            description = "stragglers, mixed, correlated, steady, spells, remote, unlucky or wide (stragglers).")
    private String tier = "stragglers";

    @Option(
            names = "--scenario",
            paramLabel = "FILE",
            description = "Take the service, the discipline and the speeds from this scenario instead.")
    private @Nullable Path scenario;

    @Option(names = "--pause", paramLabel = "D", description = "Stop each backend for this long, once in every period.")
    private @Nullable String pause;

    @Option(names = "--pause-every", paramLabel = "D", description = "The period of those pauses (5s).")
    private String pauseEvery = "5s";

    @Option(
            names = "--query",
            paramLabel = "D",
            description = "Give each request a query of this mean time, at one database that all backends share.")
    private @Nullable String query;

    @Option(names = "--database-connections", paramLabel = "N", description = "Queries that it serves at once (1).")
    private String databaseConnections = "1";

    @Option(
            names = "--first-slower",
            paramLabel = "N",
            description = "Make the first backend this many times slower (1).")
    private String firstSlower = "1";

    @Option(names = "--cancel", description = "Stop working on a request whose connection closes.")
    private boolean cancel;

    @Option(names = "--seed", paramLabel = "N", description = "Seeds the service times (1).")
    private long seed = 1;

    @Override
    public Integer call() throws IOException, InterruptedException {
        InetSocketAddress first = Addresses.resolve(Endpoints.listenAddress(Setting.of("--listen", listen)));
        int backends = Setting.of("--count", count).integer(1, Math.min(10_000, 65_536 - first.getPort()));

        TierPreset kind = Setting.of("--tier", tier).choice(TierPreset.class);
        var given =
                scenario != null ? ScenarioFile.tier(scenario) : new ScenarioFile.Tier(kind.service(), Machines.PLAIN);
        Machines machines = given.machines();
        int each = workers(machines.shared());
        TierSpec.Database database = database();
        double querySeconds = database == null ? 0 : database.queries().mean();
        double mean = given.service().mean() / machines.meanSpeed() + querySeconds;
        double fullRate = Math.min(
                (double) backends * (machines.shared() ? 1 : each) / mean,
                database == null ? Double.POSITIVE_INFINITY : database.connections() / querySeconds);
        var spec = new TierSpec(
                backends,
                each,
                given.service(),
                cancel,
                machines.shared(),
                machines.speeds(),
                kind == TierPreset.SPELLS ? TierPreset.spells(seed) : null,
                pauses(),
                database,
                seed);
        int slowdown = Setting.of("--first-slower", firstSlower).integer(1, 1_000);
        TestbedWarmUp.run();
        var running = new SyntheticTier(first, spec);
        running.setSlowdown(0, slowdown);
        Termination.onSignal(running::close, () -> STOP_LIMIT);

        PrintWriter out = command.commandLine().getOut();
        running.addresses().forEach(address -> out.println("http://" + Addresses.format(address)));
        command.commandLine()
                .getErr()
                .printf(
                        "mean service time %s; load 1 is %s requests a second%n",
                        Formats.time(mean), Formats.number(fullRate));
        return Termination.await();
    }

    private int workers(boolean shared) {
        if (workers == null) {
            return shared ? TierSpec.UNLIMITED : 1;
        }
        return workers.equals("unlimited")
                ? TierSpec.UNLIMITED
                : Setting.of("--workers", workers).integer(1, TierSpec.UNLIMITED);
    }

    private Pauses pauses() {
        if (pause == null) {
            return Pauses.NONE;
        }
        double length = seconds("--pause", pause);
        double period = seconds("--pause-every", pauseEvery);
        if (length >= period) {
            throw Setting.of("--pause", pause)
                    .error("a pause must be shorter than --pause-every, which is " + pauseEvery);
        }
        return new Pauses(length, period, seed);
    }

    private TierSpec.@Nullable Database database() {
        return query == null
                ? null
                : new TierSpec.Database(
                        Setting.of("--database-connections", databaseConnections)
                                .integer(1, TierSpec.UNLIMITED),
                        Che.erlang(QUERY_SHAPE, seconds("--query", query)));
    }

    private static double seconds(String flag, String duration) {
        return Setting.of(flag, duration).duration().toNanos() / 1e9;
    }
}
