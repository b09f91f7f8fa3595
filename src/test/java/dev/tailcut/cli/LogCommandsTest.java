package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.tailcut.Slow;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.offline.scenario.ScenarioFile;
import dev.tailcut.offline.verdict.SeededLog;
import dev.tailcut.offline.verdict.SeededLog.Reason;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LogCommandsTest {
    private static final Path EXAMPLE = Path.of("examples/access.log");
    private static final String TIER = """
            backends: 4
            requests: 2000
            arrivals: {type: poisson, rate: 1}
            service: {type: exponential, mean: 1}
            """;

    @TempDir
    Path directory;

    @Test
    void planLeadsWithWhatWasReadAndTheAnswer() {
        List<String> lines = Cli.run("plan", EXAMPLE).succeeded().lines().toList();

        assertThat(lines.get(0)).contains("nginx", "upstream_response_time", "in s");
        assertThat(lines.get(1)).contains("of 2,400 used", "retried");
        assertThat(lines.get(4)).startsWith("Yes").contains("p99", "more backend work");
        assertThat(lines)
                .anyMatch(line -> line.matches("  tailcut serve --listen :8080( --backend http://\\S+:8000){4}"));
        assertThat(lines).anyMatch(line -> line.startsWith("POST /cart") && line.endsWith("not safe"));
        assertThat(lines).noneMatch(line -> line.contains("q=") || line.contains("198.51.100."));
    }

    @Test
    void theJsonOfALogHasAScenariosFieldsAndBothExtremes() throws IOException {
        JsonNode luck = Cli.json("plan", file("luck.csv", SeededLog.of(Reason.LUCK, 2_000)));
        JsonNode page = Cli.json("plan", file("page.csv", SeededLog.of(Reason.PAGE, 2_000)));

        assertThat(luck.get("gain").asDouble()).isGreaterThan(0.6);
        assertThat(luck.at("/best/policy").asText()).isEqualTo("hedge");
        assertThat(luck.at("/arrivals/rate").asDouble()).isCloseTo(100, withinPercentage(10));
        assertThat(page.get("gain").asDouble()).isZero();
        assertThat(page.at("/verdict/answer").asText()).isEqualTo("no");
        assertThat(page.at("/independent/gain").asDouble()).isGreaterThan(0.6);
        assertThat(page.at("/fully_correlated/best/replicas").asInt()).isOne();
    }

    @ParameterizedTest
    @CsvSource({"LUCK, 0, 0.25", "PAGE, 0.8, 1.1"})
    void theScenarioOfALogKeepsWhatItsUrlsShow(Reason reason, double least, double most) throws IOException {
        Path scenario = directory.resolve("tier.yaml");
        Cli.run("fit", file("log.csv", SeededLog.of(reason, 1_500)), "-o", scenario)
                .succeeded();
        Files.writeString(scenario, Files.readString(scenario) + "requests: 10000\n");

        double one = Cli.json("predict", scenario).at("/percentiles/99").asDouble();
        double two = Cli.json("predict", scenario, "--replicas", "2", "--slots", "20")
                .at("/percentiles/99")
                .asDouble();

        assertThat(two / one).isBetween(least, most);
    }

    @Test
    void theKindsOfALogReachItsScenarioAndTheirPlans() throws IOException {
        Path scenario = directory.resolve("tier.yaml");
        Cli.run("fit", EXAMPLE, "-o", scenario).succeeded();
        Files.writeString(scenario, Files.readString(scenario) + "requests: 5000\n");

        assertThat(Cli.run("plan", scenario).succeeded())
                .containsPattern("GET /item/\\{id} +50% +\\S+ r=.* p99 ")
                .containsPattern("POST /cart +10% +none +p99 ");
        assertThat(Cli.run("predict", scenario, "--replicas", "2").succeeded())
                .containsPattern("GET /search +19% +no-cancel r=2 .*ms +\\+\\d+%");
    }

    @Test
    @Slow
    void aTraceOfBackendsWithEightWorkersGivesAStableScenario() throws IOException {
        var trace = new StringBuilder("request,arrival_ms,backend,start_ms,duration_ms,outcome\n");
        var random = new SplittableRandom(1);
        var workers = List.of(new double[8], new double[8], new double[8], new double[8]);
        double now = 0;
        for (int request = 0; request < 2_000; request++) {
            now += 1.2 * random.nextExponential();
            double[] freeAt = workers.get(request % 4);
            Arrays.sort(freeAt);
            freeAt[0] = Math.max(now, freeAt[0]) + 10 + 10 * random.nextExponential();
            trace.append(String.format(
                    Locale.ROOT, "%d,%.3f,b%d,%2$.3f,%.3f,ok%n", request, now, request % 4, freeAt[0] - now));
        }
        Path file = file("trace.csv", trace.toString());
        Path scenario = directory.resolve("tier.yaml");

        assertThat(Cli.run("fit", file, "-o", scenario).succeeded())
                .containsPattern("4 backends with [678] slots each");
        Files.writeString(scenario, Files.readString(scenario) + "requests: 2000\n");
        assertThat(Cli.json("predict", scenario).get("load").asDouble()).isBetween(0.5, 0.75);
        assertThat(Cli.json("plan", file, "--slots", "16").get("slots").asInt()).isEqualTo(16);
    }

    @ParameterizedTest
    @CsvSource({"predict, /load, 0.125", "plan, /load, 0.125"})
    void slotsIsAFlag(String command, String field, double expected) throws IOException {
        assertThat(Cli.json(command, file("s.yaml", TIER), "--slots", "2")
                        .at(field)
                        .asDouble())
                .isEqualTo(expected);
    }

    @Test
    void fitConcludesBeforeItsModelAndClaimsNoShapeForASmallSample() throws IOException {
        Path log = file("log.csv", SeededLog.of(Reason.LUCK, 400));

        assertThat(Cli.run("fit", log).succeeded())
                .containsSubsequence("Format", "Rows", "Yes, tailcut", "GET /item/{id}", "phases", "too few requests")
                .doesNotContain("log-conc", "log-conv", "Warning");
        assertThat(Cli.run("fit", log, "--phases", "1").succeeded())
                .containsSubsequence("Warning: the model fits poorly", "Yes, tailcut");
    }

    @Test
    void planShowsAFewPlansAndPlotsTwo() throws IOException {
        Path scenario = file("s.yaml", TIER);
        Path plot = directory.resolve("plot.svg");

        String few = Cli.run("plan", scenario, "--plot", plot).succeeded();
        String all = Cli.run("plan", scenario, "--all").succeeded();

        assertThat(few).containsSubsequence("Best:", "plan ", "cost: ", "--all shows the other");
        assertThat(few.lines().filter(line -> line.matches(".*(exact|simulation)")))
                .hasSize(5);
        assertThat(all.lines().filter(line -> line.matches(".*(exact|simulation)")))
                .hasSizeGreaterThan(15);
        assertThat(Files.readString(plot).split("<polyline", -1)).hasSize(3);
    }

    @Test
    void anOverloadedScenarioGetsOneSentence() throws IOException {
        assertThat(Cli.run("plan", file("s.yaml", TIER), "--rate", "9")
                        .succeeded()
                        .lines())
                .hasSize(3)
                .last()
                .asString()
                .contains("No plan is stable", "(4 requests a second)", "--slots");
    }

    @Test
    void textFromTheFileStaysTextInTheReport() throws IOException {
        String log = SeededLog.of(Reason.LUCK, 400)
                .replace("method,url", "label")
                .replaceAll("GET,/item/\\d+", "<script>alert(1)</script>\u001b[2J")
                .replace("10.0.0.1:80", "$(reboot):80");
        Path page = directory.resolve("report.html");

        String out =
                Cli.run("plan", file("<img src=x>.csv", log), "--report", page).succeeded();

        assertThat(out).contains("<script>").doesNotContain("\u001b", "reboot");
        assertThat(Files.readString(page))
                .contains("&lt;script&gt;", "&lt;img src=x&gt;.csv", "<svg")
                .doesNotContain("<script", "<img", "reboot", directory.toString());
    }

    @Test
    void anSloWithoutAUnitGetsAWarning() throws IOException {
        Path scenario = file("s.yaml", TIER + "solver: exact\npolicy: none");

        assertThat(Cli.run("size", scenario, "--slo", "p99=200").err()).contains("warning", "means 200 seconds");
        assertThat(Cli.run("size", scenario, "--slo", "p99=200s").err()).doesNotContain("warning");
    }

    @Test
    void checkTakesItsFileAsServeDoes() {
        assertThat(Cli.run("check", "-c", "examples/tailcut.yaml").succeeded()).contains("is valid");
        assertThat(Cli.run("check").refused()).contains("one configuration");
    }

    @Test
    void progressShowsTheShareThatIsSimulated() {
        try (var progress = new Progress(new PrintWriter(new StringWriter()))) {
            progress.setStep("predicting");
            var scenario = ScenarioFile.read(YamlFile.parse("s.yaml", TIER + "solver: simulation"));

            scenario.predictor(ComputeBudget.SEARCH).predict(scenario.workload(), Plan.of(Policy.NONE, 1));

            assertThat(progress.describe()).matches("predicting, (99|100)% simulated");
        }
    }

    private Path file(String name, String text) throws IOException {
        return Files.writeString(directory.resolve(name), text);
    }
}
