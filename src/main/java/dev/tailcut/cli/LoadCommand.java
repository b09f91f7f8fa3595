package dev.tailcut.cli;

import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.Endpoints;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.offline.report.Table;
import dev.tailcut.testbed.LoadReport;
import dev.tailcut.testbed.OpenLoopLoad;
import dev.tailcut.testbed.TestbedWarmUp;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "load",
        description = "Send open-loop Poisson load, and report percentiles from the planned start times.",
        footer = "%nExits with 1 if any request failed.")
final class LoadCommand implements Callable<Integer> {
    @Spec
    private CommandSpec command;

    @Parameters(paramLabel = "URL", description = "What to GET, such as http://127.0.0.1:8080/.")
    private String url;

    @Option(
            names = "--targets",
            paramLabel = "FILE",
            description = "Draw each request's path from these lines instead.")
    private @Nullable Path targets;

    @Option(names = "--rate", paramLabel = "N", description = "Requests a second (100).")
    private String rate = "100";

    @Option(names = "--duration", paramLabel = "D", description = "How long to measure (10s).")
    private String duration = "10s";

    @Option(names = "--warm-up", paramLabel = "D", description = "Send the same load for this long first, unmeasured.")
    private @Nullable String warmUp;

    @Option(names = "--timeout", paramLabel = "D", description = "When to give up on a request (10s).")
    private String timeout = "10s";

    @Option(names = "--seed", paramLabel = "N", description = "Seeds the arrival times (1).")
    private long seed = 1;

    @Option(names = "--json", description = "Print one JSON object.")
    private boolean json;

    @Override
    public Integer call() throws IOException {
        Endpoints.Url target = Endpoints.url(Setting.of("URL", url));
        if (target.tls()) {
            throw Setting.of("URL", url).error("load speaks no TLS; use an http:// URL");
        }
        var arrivals =
                new Poisson(Setting.of("--rate", rate).number("a rate above 0, up to 1000000", r -> r > 0 && r <= 1e6));
        Duration measured = Setting.of("--duration", duration).duration();
        Duration unmeasured =
                warmUp == null ? Duration.ZERO : Setting.of("--warm-up", warmUp).duration();
        Duration requestTimeout = Setting.of("--timeout", timeout).duration();
        LoadReport report;
        LoadReport whole;
        try (var load = new OpenLoopLoad(
                Addresses.resolve(target.server()),
                targets == null ? List.of(target.target()) : readTargets(targets),
                requestTimeout,
                seed)) {
            TestbedWarmUp.run();
            CompletableFuture<LoadReport> first = load.run(arrivals, unmeasured);
            report = load.run(arrivals, measured).join();
            whole = report.plus(first.join());
        }
        print(report, whole, command.commandLine().getOut());
        return report.failed() == 0 ? 0 : 1;
    }

    private static List<String> readTargets(Path file) {
        List<String> lines = YamlFile.textOf(file).lines().map(String::strip).toList();
        for (int i = 0; i < lines.size(); i++) {
            if (!lines.get(i).matches("(/[!-~]*)?")) {
                throw Setting.of(file + ":" + (i + 1), lines.get(i))
                        .expected("a path that starts with /, with spaces escaped");
            }
        }
        List<String> paths = lines.stream().filter(line -> !line.isEmpty()).toList();
        if (paths.isEmpty()) {
            throw new ConfigException(file + ": it has no path; put one on each line");
        }
        return paths;
    }

    private static Map<String, @Nullable Object> fieldsOf(LoadReport report) {
        var fields = JsonFields.object(
                "requests", report.ok() + report.failed(), "ok", report.ok(), "failed", report.failed());
        fields.put("error_responses", report.errorResponses());
        fields.putAll(JsonFields.object("timeouts", report.timeouts(), "broken", report.broken()));
        fields.putAll(
                report.hasLatencies()
                        ? JsonFields.of(
                                new Latency(report.mean(), Double.NaN, report::percentile), Percentiles.REPORTED)
                        : JsonFields.object("mean", null, "percentiles", null));
        fields.put("tail_mean", report.hasLatencies() ? report.tailMean() : null);
        return fields;
    }

    private void print(LoadReport report, LoadReport withWarmUp, PrintWriter out) throws IOException {
        if (json) {
            var fields = fieldsOf(report);
            fields.put("with_warm_up", fieldsOf(withWarmUp));
            Json.print(fields, out);
            return;
        }
        out.printf(
                "%d ok, %d failed (%d error responses, %d timeouts, %d broken connections)%n",
                report.ok(), report.failed(), report.errorResponses(), report.timeouts(), report.broken());
        if (report.hasLatencies()) {
            var table = new Table("mean").percentileColumns(Percentiles.REPORTED);
            table.row(Formats.time(report.mean()))
                    .add(Percentiles.REPORTED, percent -> Formats.time(report.percentile(percent)));
            out.print(table.toText());
            out.flush();
        }
    }
}
