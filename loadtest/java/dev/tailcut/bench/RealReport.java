package dev.tailcut.bench;

import static dev.tailcut.bench.RealApplication.ALL;
import static dev.tailcut.bench.RealApplication.HEDGE;
import static dev.tailcut.bench.RealApplication.TAILCUT;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.tailcut.bench.Latencies.Figure;
import dev.tailcut.bench.RealApplication.Turn;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Writes report.md and real.svg from what loadtest/real recorded, and fails if an answer through tailcut was missing or
 * wrong. The arguments are the directory and the applications' names.
 */
public final class RealReport {
    private static final Map<String, String> NAMES =
            Map.of("haproxy", "HAProxy", "traefik", "Traefik", HEDGE, "Fixed hedge");
    /** Ten of these should exceed a p99, and by chance alone fewer than five do once in 35. */
    private static final int ENOUGH_REQUESTS = 1_000;

    private final List<RealApplication> applications;
    private final StringBuilder text = new StringBuilder();

    private RealReport(List<RealApplication> applications) {
        this.applications = applications;
    }

    public static void main(String[] args) throws IOException {
        Locale.setDefault(Locale.ROOT);
        Path out = Path.of(args[0]);
        var applications = new ArrayList<RealApplication>();
        var absent = new ArrayList<String>();
        for (String name : Arrays.copyOfRange(args, 1, args.length)) {
            if (Files.exists(out.resolve(name).resolve("run.json"))) {
                applications.add(RealApplication.read(out.resolve(name)));
            } else {
                absent.add(name);
            }
        }
        if (applications.isEmpty()) {
            System.err.println(out + " holds no finished run");
            System.exit(1);
        }
        applications.sort(Comparator.comparing(RealApplication::isNoisy).reversed());
        String report = new RealReport(applications).toMarkdown(absent);
        Files.writeString(out.resolve("real.svg"), RealPicture.svgOf(applications));
        Files.writeString(out.resolve("report.md"), report);
        System.out.print(report);
        System.exit(applications.stream().allMatch(application -> application.failures(TAILCUT) == 0) ? 0 : 1);
    }

    private String toMarkdown(List<String> absent) {
        text.append("""
                # Real applications

                ![p99 as a share of the best plain proxy's](real.svg)

                Times are in ms, as tailcut's / the best plain proxy's. A ratio is to that proxy, with its 95% interval.
                Work is the backends' processor time. A result is unsure if the target lies within the interval.
                """);
        if (!absent.isEmpty()) {
            text.append("\nThere is no finished run of ")
                    .append(String.join(", ", absent))
                    .append(".\n");
        }
        summary();
        kinds("Each kind, when quiet", false);
        kinds("Each kind, with noise", true);
        targets();
        contenders();
        forecasts();
        verdicts();
        return text.toString();
    }

    private void summary() {
        table(
                "All requests",
                "Application",
                "p99",
                "Ratio",
                "Slowest 5%, ratio",
                "Second half, ratio",
                "Fixed hedge's p99, ratio",
                "Median",
                "Work",
                "Failed");
        for (RealApplication application : applications) {
            row(
                    label(application),
                    pair(application, ALL, Latencies::p99),
                    application.ratio(TAILCUT, ALL, Latencies::p99).text(),
                    application.ratio(TAILCUT, ALL, Latencies::tailMean).text(),
                    application.secondHalf().ratio(TAILCUT, ALL, Latencies::p99).text(),
                    application.ratio(HEDGE, ALL, Latencies::p99).text(),
                    pair(application, ALL, Latencies::median),
                    application.work(TAILCUT, Turn::cpuNanos).text(),
                    application.failures(TAILCUT));
        }
    }

    private void kinds(String title, boolean noisy) {
        table(
                title,
                "Application",
                "Kind",
                "Requests",
                "p99",
                "Ratio",
                "Slowest 5%, ratio",
                "Second half, ratio",
                "Median",
                noisy ? "Fixed hedge's p99, ratio" : "Target");
        for (RealApplication application : applications) {
            String first = application.title();
            for (String kind : application.isNoisy() == noisy ? application.kinds() : List.<String>of()) {
                row(
                        first,
                        kind,
                        application.latencies(TAILCUT, kind).size(),
                        pair(application, kind, Latencies::p99),
                        application.ratio(TAILCUT, kind, Latencies::p99).text(),
                        application.ratio(TAILCUT, kind, Latencies::tailMean).text(),
                        application
                                .secondHalf()
                                .ratio(TAILCUT, kind, Latencies::p99)
                                .text(),
                        pair(application, kind, Latencies::median),
                        noisy
                                ? application.ratio(HEDGE, kind, Latencies::p99).text()
                                : RealTargets.whenQuiet(application, kind).result());
                first = "";
            }
        }
    }

    private void targets() {
        table("Targets", "Application", "Target", "Measured", "Result");
        for (RealApplication application : applications) {
            RealTargets.checksOf(application)
                    .forEach(check -> row(label(application), check.target(), check.figure(), check.result()));
        }
    }

    private void contenders() {
        table(
                "Every contender",
                "Application",
                "Contender",
                "Median",
                "p99",
                "Slowest 5%",
                "Work",
                "Requests run, ratio",
                "Cache misses",
                "Failed");
        for (RealApplication application : applications) {
            for (String contender : application.contenders()) {
                long misses = Math.round(application.total(contender, Turn::misses));
                String delay =
                        contender.equals(HEDGE) ? " at " + application.run().get("hedge_ms") + " ms" : "";
                row(
                        contender.equals(TAILCUT) ? label(application) : "",
                        NAMES.getOrDefault(contender, contender) + delay,
                        millis(application.millis(contender, ALL, Latencies::median)),
                        millis(application.millis(contender, ALL, Latencies::p99)),
                        millis(application.millis(contender, ALL, Latencies::tailMean)),
                        "%.2f"
                                .formatted(application
                                        .work(contender, Turn::cpuNanos)
                                        .value()),
                        "%.2f".formatted(application.work(contender, Turn::runs).value()),
                        misses == 0 ? "" : misses,
                        application.failures(contender));
            }
        }
    }

    private void forecasts() {
        table(
                "Requests beyond tailcut's forecast of p99",
                "Application",
                "All requests",
                "Kinds with " + ENOUGH_REQUESTS + " requests");
        for (RealApplication application : applications) {
            var kinds = new ArrayList<String>();
            for (JsonNode kind : application.pool().path("kinds")) {
                if (kind.at("/forecast_score/requests").asLong() >= ENOUGH_REQUESTS) {
                    kinds.add("`%s` %s".formatted(kind.get("name").asText(), score(kind)));
                }
            }
            row(label(application), score(application.pool()), String.join("; ", kinds));
        }
    }

    private void verdicts() {
        table("What `plan` makes of HAProxy's log", "Application", "Answer", "Gain promised", "Gain over HAProxy");
        for (RealApplication application : applications) {
            JsonNode verdict = application.verdict();
            if (verdict.has("answer")) {
                double share = application.millis(TAILCUT, ALL, Latencies::p99)
                        / application.millis("haproxy", ALL, Latencies::p99);
                row(
                        label(application),
                        verdict.get("answer").asText(),
                        percent(verdict.path("gain").asDouble(Double.NaN)),
                        percent(1 - share));
            }
        }
    }

    private static String score(JsonNode scored) {
        long requests = scored.at("/forecast_score/requests").asLong();
        double exceeded = scored.at("/forecast_score/exceeded").asLong();
        return requests == 0 ? "" : "%.2f%% of %,d".formatted(100 * exceeded / requests, requests);
    }

    private static String label(RealApplication application) {
        return application.title() + (application.isNoisy() ? ", noisy" : ", quiet");
    }

    /** tailcut's figure and the best plain peer's. */
    static String pair(RealApplication application, String kind, Figure figure) {
        return Stream.of(TAILCUT, application.bestPeer(kind, figure))
                .map(contender -> millis(application.millis(contender, kind, figure)))
                .collect(joining(" / "));
    }

    private static String millis(double millis) {
        return Double.isNaN(millis) ? "none" : (millis < 20 ? "%.1f" : "%,.0f").formatted(millis);
    }

    private static String percent(double share) {
        return Double.isNaN(share) ? "" : Math.round(100 * share) + "%";
    }

    private void table(String title, String... headings) {
        text.append("\n## ").append(title).append("\n\n");
        row((Object[]) headings);
        text.append("|---".repeat(headings.length)).append("|\n");
    }

    private void row(Object... cells) {
        text.append(Stream.of(cells).map(String::valueOf).collect(joining(" | ", "| ", " |\n")));
    }
}
