package dev.tailcut.release;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;

/** Runs {@code backends}, {@code serve} and {@code load} as processes, and reads their ports and their files. */
final class ServerProbe {
    /** Where serve.yaml has its trace written. */
    static final String TRACE = "written-trace.csv";

    private static final String ACCESS_LOG = "written-access.log";
    private static final int BACKENDS = 3;
    /** A look at the admin port costs as much as dozens of requests, so it is not taken after each. */
    private static final int ROUNDS_BETWEEN_LOOKS = 25;

    private static final Pattern METRIC_TYPE = Pattern.compile("(?m)^# TYPE (\\w+) (\\w+)");
    private static final Pattern SAMPLE = Pattern.compile("(?m)^(\\w+)\\{(.*)}");
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"([^\"]*)\"");

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final ObjectMapper json = new ObjectMapper();
    private final Facts facts = new Facts();
    private final Jar jar;
    private final Path directory;
    private final Cases.Serving cases;

    private ServerProbe(Jar jar, Path directory, Cases.Serving cases) {
        this.jar = jar;
        this.directory = directory;
        this.cases = cases;
    }

    static Facts observe(Jar jar, Path directory, Cases cases) throws IOException, InterruptedException {
        var probe = new ServerProbe(jar, directory, cases.serving());
        String command = "backends --listen 127.0.0.1:0 --workers 8 --tier steady --count " + BACKENDS;
        try (Child backends = jar.start(directory, Map.of(), command)) {
            List<String> urls = backends.await("((?:http://\\S+\\R){" + BACKENDS + "})")
                    .lines()
                    .toList();
            probe.serve(urls);
            probe.load(urls.get(0));
            probe.facts.add("exit of backends on SIGTERM", backends.terminate());
        }
        probe.facts.removeWords(cases.serving().varies());
        return probe.facts;
    }

    private void serve(List<String> backends) throws IOException, InterruptedException {
        var environment = new HashMap<String, String>();
        backends.forEach(url -> environment.put("BACKEND_" + (environment.size() + 1), url.replace("http://", "")));
        try (Child serve = jar.start(directory, environment, "serve -c serve.yaml")) {
            String proxy = "http://" + serve.await("listening on ([\\d.:]+)[, ]");
            String admin = "http://" + serve.await("admin on ([\\d.:]+)[, ]");
            sendTrafficUntilModelled(proxy, admin);
            for (String route : cases.routes()) {
                HttpResponse<String> page = get(admin + route).join();
                String type = page.headers().firstValue("Content-Type").orElse("none");
                facts.add("route " + route, String.valueOf(page.statusCode()), type.split(";")[0]);
            }
            readColumns("/trace.csv", get(admin + "/trace.csv").join().body());
            facts.add("exit of serve on SIGTERM", serve.terminate());
        }
        readColumns("the trace file", Files.readString(directory.resolve(TRACE)));
        for (String line : Files.readAllLines(directory.resolve(ACCESS_LOG))) {
            facts.addFields("json of access-log", json.readTree(line));
        }
    }

    /**
     * Facts gather over all the looks, so none depends on the moment of one. At the deadline it just returns, and
     * whatever never showed is then reported as lost.
     */
    private void sendTrafficUntilModelled(String proxy, String admin) throws IOException {
        Instant deadline = Instant.now().plus(Child.DEADLINE);
        Facts awaited = Facts.parse(cases.until());
        while (!awaited.lostIn(facts).isEmpty() && Instant.now().isBefore(deadline)) {
            for (int round = 0; round < ROUNDS_BETWEEN_LOOKS; round++) {
                var answers = cases.traffic().stream().map(path -> get(proxy + path));
                CompletableFuture.allOf(answers.toArray(CompletableFuture[]::new))
                        .join();
            }
            facts.addFields(
                    "json of status",
                    json.readTree(get(admin + "/status").join().body()));
            readMetrics(get(admin + "/metrics").join().body());
        }
    }

    private void load(String url) throws IOException, InterruptedException {
        String command = "load " + url + " --duration 200ms --json --timeout ";
        // The backend takes about 10 ms, so the shorter timeout fails requests.
        try (Child answered = jar.start(directory, Map.of(), command + "2m");
                Child timedOut = jar.start(directory, Map.of(), command + "1ms");
                Child refused = jar.start(directory, Map.of(), command + "never")) {
            facts.add("exit of load", answered.exit());
            facts.add("exit of load when requests fail", timedOut.exit());
            facts.add("exit of load on bad input", refused.exit());
            facts.addFields("json of load", json.readTree(answered.out()));
        }
    }

    private void readMetrics(String text) {
        METRIC_TYPE.matcher(text).results().forEach(type -> facts.add("metric " + type.group(1), type.group(2)));
        SAMPLE.matcher(text).results().forEach(sample -> {
            LABEL.matcher(sample.group(2)).results().forEach(label -> {
                String name = label.group(1);
                facts.add("labels of " + sample.group(1), cases.labels().contains(name) ? label.group() : name);
            });
        });
    }

    /** Columns are noted with their places, so a new one may only come last. */
    private void readColumns(String source, String csv) {
        String[] names = csv.lines().findFirst().orElse("").split(",");
        for (int i = 0; i < names.length; i++) {
            facts.add("columns of " + source, (i + 1) + ":" + names[i]);
        }
    }

    private CompletableFuture<HttpResponse<String>> get(String url) {
        var request = HttpRequest.newBuilder(URI.create(url)).timeout(Child.DEADLINE);
        return client.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString());
    }
}
