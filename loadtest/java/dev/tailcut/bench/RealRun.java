package dev.tailcut.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.testbed.LoadReport.Outcome;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The files that one proxy's turn at one application left in its directory. Times are in ms. */
final class RealRun {
    /** Stands for the requests of every kind, but not for Socket.IO's messages, each of which takes several. */
    static final String ALL = "all";

    private final Path directory;
    private final JsonNode summary;
    private final List<Request> requests;
    private final List<Request> messages;

    private record Request(double startSeconds, double millis, Outcome outcome, String target) {}

    RealRun(Path directory) {
        this.directory = directory;
        this.summary = json("run.json");
        this.requests = csv("requests.csv");
        this.messages = csv("chat.csv");
    }

    String proxy() {
        return directory.getFileName().toString();
    }

    List<String> kinds() {
        Stream<String> named = summary.get("kinds").properties().stream().map(Map.Entry::getKey);
        return Stream.concat(Stream.of(ALL), named).toList();
    }

    int firstSeconds() {
        return summary.get("first_seconds").asInt();
    }

    double cpuSeconds() {
        return summary.get("cpu_seconds").asDouble();
    }

    /** The requests that the backends served, for each that the client sent. */
    double copies() {
        return summary.get("served").asDouble() / requests.size();
    }

    long count(String kind) {
        return of(kind).count();
    }

    long failures() {
        return Stream.concat(requests.stream(), messages.stream())
                .filter(request -> request.outcome() != Outcome.OK)
                .count();
    }

    double p99(String kind) {
        return percentile(kind, 99, 0);
    }

    double laterP99(String kind) {
        return percentile(kind, 99, firstSeconds());
    }

    /** The percentile by nearest rank. A timeout counts at its deadline, and other failures do not count. */
    double percentile(String kind, int percent, int fromSeconds) {
        double[] sorted = of(kind).filter(request -> request.startSeconds() >= fromSeconds)
                .filter(request -> request.outcome() == Outcome.OK || request.outcome() == Outcome.TIMEOUT)
                .mapToDouble(Request::millis)
                .sorted()
                .toArray();
        return sorted.length == 0 ? Double.NaN : sorted[(percent * sorted.length - 1) / 100];
    }

    /** The kinds in tailcut's status at the end of the run. */
    JsonNode learnedKinds() {
        return json("status.json").at("/pools/0/kinds");
    }

    /** What {@code tailcut plan} made of this run's log. */
    JsonNode verdict() {
        return json("verdict.json").path("verdict");
    }

    private Stream<Request> of(String kind) {
        if (kind.equals(ALL)) {
            return requests.stream();
        }
        Pattern pattern = Pattern.compile(summary.get("kinds").get(kind).asText());
        return Stream.concat(requests.stream(), messages.stream())
                .filter(request -> pattern.matcher(request.target()).find());
    }

    private List<Request> csv(String file) {
        return text(file)
                .lines()
                .skip(1)
                .map(line -> line.split(",", 4))
                .map(cells -> new Request(
                        Double.parseDouble(cells[0]),
                        Double.parseDouble(cells[1]),
                        Outcome.valueOf(cells[2]),
                        cells[3]))
                .toList();
    }

    private JsonNode json(String file) {
        try {
            return new ObjectMapper().readTree(text(file));
        } catch (IOException e) {
            throw new UncheckedIOException(directory.resolve(file).toString(), e);
        }
    }

    /** Returns nothing for a file that this proxy or application does not leave. */
    private String text(String file) {
        Path path = directory.resolve(file);
        try {
            return Files.exists(path) ? Files.readString(path) : "";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
