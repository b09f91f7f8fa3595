package dev.tailcut.bench;

import static dev.tailcut.bench.RealApplication.PROXIES;
import static dev.tailcut.bench.RealApplication.TAILCUT;
import static dev.tailcut.bench.RealRun.ALL;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleBiFunction;

/** Writes report.md and real.svg from the runs that loadtest/real left in the directory that is its argument. */
public final class RealReport {
    private final List<RealApplication> applications;
    private final StringBuilder text = new StringBuilder();

    private RealReport(List<RealApplication> applications) {
        this.applications = applications;
    }

    public static void main(String[] args) throws IOException {
        Locale.setDefault(Locale.ROOT);
        Path out = Path.of(args[0]);
        List<RealApplication> applications = RealApplication.readAll(out);
        if (applications.isEmpty()) {
            throw new IOException(out + " holds no finished run");
        }
        Files.writeString(out.resolve("real.svg"), RealPicture.svgOf(applications));
        Files.writeString(out.resolve("report.md"), new RealReport(applications).toMarkdown());
    }

    private String toMarkdown() {
        text.append("# Real applications\n\nEach figure is the median of the runs, with their range. Times are in ms.")
                .append(" A ratio is tailcut's median over the better peer's.\n\n![p99 of each kind](real.svg)\n");
        latencies("p99 over the whole run", RealRun::p99);
        latencies("p99 after the first part", RealRun::laterP99);
        latencies("p50 over the whole run", (run, kind) -> run.percentile(kind, 50, 0));
        work();
        predictions();
        text.append("\n## Targets\n\n```\n");
        for (RealApplication application : applications) {
            RealTargets.linesOf(application).forEach(line -> text.append(line).append('\n'));
        }
        return text + "```\n";
    }

    private void latencies(String title, ToDoubleBiFunction<RealRun, String> figure) {
        table(title, "Application", "Kind", "Requests in a run", "tailcut", "HAProxy", "nginx", "Ratio");
        for (RealApplication application : applications) {
            for (String kind : application.kinds()) {
                var cells = new ArrayList<>(List.of(kind.equals(ALL) ? application.title() : "", kind));
                cells.add(Long.toString(application.runs().get(0).count(kind)));
                for (String proxy : PROXIES) {
                    cells.add(application
                            .spread(proxy, run -> figure.applyAsDouble(run, kind))
                            .millis());
                }
                cells.add("%.2f".formatted(application.overBetterPeer(run -> figure.applyAsDouble(run, kind))));
                row(cells.toArray(String[]::new));
            }
        }
    }

    private void work() {
        table("Work and failures", "Application", "Proxy", "Runs", "Backends' CPU in s", "Copies a request", "Failed");
        for (RealApplication application : applications) {
            for (String proxy : PROXIES) {
                row(
                        proxy.equals(TAILCUT) ? application.title() : "",
                        proxy,
                        Integer.toString(application.runsOf(proxy).size()),
                        application.spread(proxy, RealRun::cpuSeconds).text(1),
                        application.spread(proxy, RealRun::copies).text(2),
                        application.spread(proxy, RealRun::failures).text(0));
            }
        }
    }

    private void predictions() {
        table("tailcut's forecasts", "Application", "Kind learned", "Requests", "Beyond the predicted p99");
        for (RealApplication application : applications) {
            application
                    .misses()
                    .forEach((kind, misses) -> row(
                            application.title(),
                            "`" + kind + "`",
                            Long.toString(misses.requests()),
                            "%.2f%%".formatted(misses.percent())));
        }
    }

    private void table(String title, String... headings) {
        text.append("\n## ").append(title).append("\n\n");
        row(headings);
        text.append("|---".repeat(headings.length)).append("|\n");
    }

    private void row(String... cells) {
        text.append("| ").append(String.join(" | ", cells)).append(" |\n");
    }
}
