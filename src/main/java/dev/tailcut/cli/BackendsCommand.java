package dev.tailcut.cli;

import dev.tailcut.config.Endpoints;
import dev.tailcut.config.ScenarioFile;
import dev.tailcut.config.Setting;
import dev.tailcut.net.Addresses;
import dev.tailcut.net.Transport;
import dev.tailcut.planning.Formats;
import dev.tailcut.server.WarmUp;
import dev.tailcut.simulation.Machines;
import dev.tailcut.testbed.SyntheticTier;
import dev.tailcut.testbed.TierPreset;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "backends", description = "Run synthetic backends, and print their URLs.")
final class BackendsCommand implements Callable<Integer> {
    private static final int MAX_WORKERS = 100_000;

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
            paramLabel = "N",
            description = "Requests that each serves at once (1; no limit under processor sharing).")
    private @Nullable String workers;

    @Option(
            names = "--tier",
            paramLabel = "NAME",
            description = "stragglers, mixed, correlated, steady or spells (stragglers).")
    private String tier = "stragglers";

    @Option(
            names = "--scenario",
            paramLabel = "FILE",
            description = "Take the service, the discipline and the speeds from this scenario instead.")
    private @Nullable Path scenario;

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
        int each = workers != null
                ? Setting.of("--workers", workers).integer(1, MAX_WORKERS)
                : machines.shared() ? MAX_WORKERS : 1;
        double mean = given.service().mean() / machines.meanSpeed();
        WarmUp.run(Transport.EPOLL);
        var running = new SyntheticTier(new SyntheticTier.Settings(
                first,
                backends,
                each,
                given.service(),
                cancel,
                kind == TierPreset.SPELLS,
                machines.shared(),
                machines.speeds(),
                seed));
        Termination.onSignal(running::close);

        PrintWriter out = command.commandLine().getOut();
        running.addresses().forEach(address -> out.println("http://" + Addresses.format(address)));
        command.commandLine()
                .getErr()
                .printf(
                        "mean service time %s; load 1 is %s requests a second%n",
                        Formats.time(mean), Formats.number((double) backends * (machines.shared() ? 1 : each) / mean));
        return Termination.await();
    }
}
