package dev.tailcut.bench;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** All the runs of one application of loadtest/real. */
record RealApplication(String name, String title, List<RealRun> runs) {
    static final String TAILCUT = "tailcut";
    static final String HAPROXY = "haproxy";
    static final String NGINX = "nginx";
    static final List<String> PROXIES = List.of(TAILCUT, HAPROXY, NGINX);

    private static final List<List<String>> NAMES_AND_TITLES = List.of(
            List.of("wiki-quiet", "MediaWiki, quiet"),
            List.of("wiki-noisy", "MediaWiki, with neighbours"),
            List.of("jetty", "Jetty, with collector pauses"),
            List.of("gunicorn", "gunicorn over SQLite"),
            List.of("node", "Node, with Socket.IO"));

    /** The requests that came after a forecast, and how many exceeded its p99. */
    record Misses(long requests, long exceeded) {
        Misses plus(Misses other) {
            return new Misses(requests + other.requests, exceeded + other.exceeded);
        }

        double percent() {
            return 100.0 * exceeded / requests;
        }
    }

    /** Reads the applications that have a finished run in the directory. */
    static List<RealApplication> readAll(Path out) throws IOException {
        var applications = new ArrayList<RealApplication>();
        for (List<String> names : NAMES_AND_TITLES) {
            Path directory = out.resolve(names.get(0));
            try (Stream<Path> files = Files.isDirectory(directory) ? Files.walk(directory) : Stream.of()) {
                List<RealRun> runs = files.filter(file -> file.endsWith("run.json"))
                        .sorted()
                        .map(file -> new RealRun(file.resolveSibling("")))
                        .toList();
                if (!runs.isEmpty()) {
                    applications.add(new RealApplication(names.get(0), names.get(1), runs));
                }
            }
        }
        return applications;
    }

    List<String> kinds() {
        return runs.get(0).kinds();
    }

    /** How tailcut scored its forecasts of each kind that it learned, over all its runs. */
    SortedMap<String, Misses> misses() {
        var misses = new TreeMap<String, Misses>();
        for (RealRun run : runsOf(TAILCUT)) {
            for (JsonNode kind : run.learnedKinds()) {
                JsonNode score = kind.path("forecast_score");
                misses.merge(
                        kind.get("name").asText(),
                        new Misses(
                                score.path("requests").asLong(),
                                score.path("exceeded").asLong()),
                        Misses::plus);
            }
        }
        misses.values().removeIf(kind -> kind.requests() == 0);
        return misses;
    }

    List<RealRun> runsOf(String proxy) {
        return runs.stream().filter(run -> run.proxy().equals(proxy)).toList();
    }

    Spread spread(String proxy, ToDoubleFunction<RealRun> figure) {
        return Spread.of(runsOf(proxy).stream().mapToDouble(figure));
    }

    /** The lower of the peers' medians. */
    double betterPeer(ToDoubleFunction<RealRun> figure) {
        return Stream.of(HAPROXY, NGINX)
                .mapToDouble(peer -> spread(peer, figure).median())
                .filter(Double::isFinite)
                .min()
                .orElse(Double.NaN);
    }

    /** tailcut's median over the better peer's. */
    double overBetterPeer(ToDoubleFunction<RealRun> figure) {
        return spread(TAILCUT, figure).median() / betterPeer(figure);
    }

    double overHaproxy(ToDoubleFunction<RealRun> figure) {
        return spread(TAILCUT, figure).median() / spread(HAPROXY, figure).median();
    }
}
