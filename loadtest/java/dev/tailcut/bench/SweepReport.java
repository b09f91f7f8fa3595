package dev.tailcut.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.offline.plot.Axis;
import dev.tailcut.offline.plot.Plot;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Writes report.md and its plots from the points.jsonl in a directory. The arguments are that directory and a title.
 */
public final class SweepReport {
    private static final List<String> PERCENTS = List.of("50", "95", "99");

    private SweepReport() {}

    public static void main(String[] args) throws IOException {
        Locale.setDefault(Locale.ROOT);
        Path directory = Path.of(args[0]);
        List<JsonNode> points = new ObjectMapper()
                .readerFor(JsonNode.class)
                .<JsonNode>readValues(directory.resolve("points.jsonl").toFile())
                .readAll();
        var report = new StringBuilder("# " + args[1]
                        + "\n\nTimes are in ms. A timeout counts at its deadline, and errors include 4xx and 5xx.\n\n")
                .append("| Rate | Policy | Requests | p50 | p95 | p99 | Predicted p99 | Off by | Errors |"
                        + " Timeouts | Last plan |\n")
                .append("|---".repeat(11) + "|\n");
        points.stream()
                .sorted(Comparator.comparingDouble(point -> point.get("rate").asDouble()))
                .forEach(point -> report.append(row(point)));
        for (String percent : PERCENTS) {
            Files.writeString(
                    directory.resolve("p" + percent + ".svg"),
                    plot(points, percent).toSvg());
            report.append("\n![p%1$s against the rate](p%1$s.svg)\n".formatted(percent));
        }
        Files.writeString(directory.resolve("report.md"), report);
    }

    private static String row(JsonNode point) {
        var cells = new ArrayList<>(Stream.of("rate", "policy", "requests")
                .map(name -> point.get(name).asText())
                .toList());
        PERCENTS.forEach(percent -> cells.add(millis(value(point, "percentiles", percent))));
        double error = value(point, "predicted", "99") / value(point, "percentiles", "99") - 1;
        cells.add(millis(value(point, "predicted", "99")));
        cells.add(Double.isNaN(error) ? "-" : "%+.0f%%".formatted(100 * error));
        Stream.of("errors", "timeouts", "plan")
                .forEach(name -> cells.add(point.get(name).asText()));
        return cells.stream()
                .map(cell -> cell.replaceAll("[|<]", "\\\\$0"))
                .collect(Collectors.joining(" | ", "| ", " |\n"));
    }

    private static Plot plot(List<JsonNode> points, String percent) {
        var series = new ArrayList<Plot.Series>();
        points.stream()
                .collect(Collectors.groupingBy(
                        point -> point.get("policy").asText(), LinkedHashMap::new, Collectors.toList()))
                .forEach((policy, own) -> {
                    for (String source : List.of("percentiles", "predicted")) {
                        series.add(new Plot.Series(
                                policy,
                                source.equals("predicted") ? source : "",
                                own.stream()
                                        .map(point -> new Plot.Point(
                                                point.get("rate").asDouble(), value(point, source, percent)))
                                        .toList()));
                    }
                });
        return new Plot(
                "p" + percent + ", actual and predicted",
                Axis.linear("requests a second", Formats::number),
                Axis.logarithmic("p" + percent, Formats::time),
                series);
    }

    private static double value(JsonNode point, String source, String percent) {
        return point.path(source).path(percent).asDouble(Double.NaN);
    }

    private static String millis(double seconds) {
        return Double.isNaN(seconds) ? "-" : Formats.number(seconds * 1e3);
    }
}
