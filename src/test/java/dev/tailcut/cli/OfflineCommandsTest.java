package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.tailcut.Slow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.w3c.dom.Document;

class OfflineCommandsTest {
    private static final Path NOISY =
            Path.of("src/test/resources/mediawiki-pairs.csv").toAbsolutePath();
    private static final Path QUIET = Path.of("src/test/resources/mediawiki-quiet-pairs.csv");
    private static final Path EXAMPLE = Path.of("examples/no-cancel.yaml");
    private static final String TIER =
            "backends: 4\narrivals: {type: poisson, rate: 1}\nservice: {type: exponential, mean: 1}\n";

    @TempDir
    Path directory;

    @Test
    void theMediaWikiFitIsWithinTenPercentForOneCopyAndForTwo() throws IOException {
        JsonNode fit = Cli.json("fit", NOISY);

        List<Double> data = List.of(0.0419, 0.142, 0.301, 0.0346, 0.0682, 0.172);
        for (int i = 0; i < data.size(); i++) {
            JsonNode point = fit.at("/quality/percentiles/" + i);
            assertThat(point.get("data").asDouble()).isCloseTo(data.get(i), withinPercentage(0.5));
            assertThat(point.get("fit").asDouble()).isCloseTo(data.get(i), withinPercentage(10));
        }
        assertThat(fit.get("held_out").fieldNames())
                .toIterable()
                .containsExactly("general", "basic", "independent", "moments");
    }

    @Test
    @Slow
    void replicationGainsLittleOnTheQuietWiki() throws IOException {
        Path scenario = directory.resolve("quiet.json");
        Cli.run("fit", QUIET, "-o", scenario).succeeded();

        JsonNode plan = Cli.json("plan", scenario, "--policy", "no-cancel", "--rate", "2");

        assertThat(plan.at("/candidates/1/percentiles/99").asDouble())
                .isGreaterThan(0.85 * plan.at("/candidates/0/percentiles/99").asDouble());
        assertThat(Cli.json("plan", scenario, "--max-replicas", "2")
                        .at("/best/replicas")
                        .asInt())
                .isOne();
        assertThat(Cli.json("predict", scenario).at("/percentiles/99").asDouble())
                .isCloseTo(0.127, withinPercentage(5));
    }

    @Test
    @Slow
    void aFitWithFewPhasesIsSolvedExactly() throws IOException {
        Path scenario = directory.resolve("small.yaml");
        assertThat(Cli.json("fit", NOISY, "--phases", "5", "-o", scenario)
                        .get("phases")
                        .asInt())
                .isEqualTo(5);

        assertThat(Cli.json("plan", scenario, "--solver", "exact")
                        .get("candidates")
                        .findValuesAsText("solver"))
                .containsExactly("exact", "exact", "exact");
    }

    @Test
    void aTraceWithoutPairsGetsBothAnswersAllTheWayThrough() throws IOException {
        String column = new Random(1)
                .doubles(2_000)
                .mapToObj(u -> -10 * Math.log(u) + "\n")
                .collect(Collectors.joining());
        Path trace = file("times.txt", column);
        Path scenario = directory.resolve("times.yaml");

        assertThat(Cli.run("fit", trace).refused()).contains("--unit");
        assertThat(Cli.run("fit", trace, "--unit", "ms", "-o", scenario, "--rate", "1")
                        .succeeded())
                .contains("if independent", "if fully correlated", "cannot show");
        JsonNode both = Cli.json("plan", scenario, "--policy", "no-cancel", "--max-replicas", "2");

        assertThat(both.at("/independent/gain").asDouble()).isCloseTo(0.5, within(0.05));
        assertThat(both.at("/fully_correlated/best/replicas").asInt()).isOne();
    }

    @ParameterizedTest
    @CsvSource({"'5,5,5,5,5,5', 0.005", "'0,0,1,1,1,1,1,1,2,2', 0.001", "'4,5,5,6,5,4,6,5,5,9000000', 0.005"})
    void awkwardTracesGiveASoundFit(String times, double median) throws IOException {
        JsonNode fit = Cli.json("fit", file("t.csv", "latency_ms\n" + (times.replace(',', '\n') + "\n").repeat(10)));

        assertThat(fit.at("/quality/percentiles/0/fit").asDouble()).isCloseTo(median, withinPercentage(10));
    }

    @Test
    void tracesThatCannotBeFittedSayWhy() throws IOException {
        assertThat(Cli.run("fit", file("t.csv", "latency_ms\n5\n6\n")).refused())
                .contains("at least 5 copies");
        assertThat(Cli.run("fit", file("t.csv", "latency_ms\n" + "0\n".repeat(9)))
                        .refused())
                .contains("every time is zero");
        assertThat(Cli.run("fit", directory.resolve("absent.csv")).refused()).contains("absent.csv: no such file");
        assertThat(Cli.run("fit", directory).refused()).contains("directory");
    }

    @Test
    void anOutputNeverReplacesTheInput() throws IOException {
        Path trace = Files.copy(QUIET, directory.resolve("trace.csv"));

        assertThat(Cli.run("fit", trace, "-o", trace).refused()).contains("it is the input");
        assertThat(trace).hasSameBinaryContentAs(QUIET);
    }

    @Test
    void predictGivesTheContractsFields() throws IOException {
        JsonNode exact = Cli.json("predict", file("s.yaml", TIER + "policy: no-cancel\nreplicas: 2"));
        JsonNode simulated = Cli.json("predict", directory.resolve("s.yaml"), "--solver", "simulation");

        assertThat(exact.fieldNames())
                .toIterable()
                .contains("solver", "stable", "mean", "percentiles", "wait_probability", "cost", "utilization");
        assertThat(exact.get("percentiles").fieldNames()).toIterable().containsExactly("50", "90", "95", "99", "99.9");
        assertThat(exact.get("solver").asText()).isEqualTo("exact");
        assertThat(exact.get("utilization").asDouble()).isEqualTo(0.5);
        assertThat(exact.get("mean").asDouble())
                .isBetween(
                        simulated.at("/confidence/mean/0").asDouble(),
                        simulated.at("/confidence/mean/1").asDouble());
    }

    @Test
    void anUnstableScenarioIsAnAnswerAndNotAnError() throws IOException {
        assertThat(Cli.json("predict", EXAMPLE, "--rate", "12").get("stable").asBoolean())
                .isFalse();
        assertThat(Cli.run("predict", EXAMPLE, "--rate", "12").succeeded())
                .contains("stable below load 0.5 (10 requests a second)");
        assertThat(Cli.json("plan", EXAMPLE, "--rate", "30", "--replicas", "auto")
                        .get("best")
                        .isNull())
                .isTrue();
    }

    @Test
    void planFollowsTheLoadAndTheObjective() throws IOException {
        assertThat(Cli.json("plan", EXAMPLE, "--replicas", "auto")
                        .at("/best/replicas")
                        .asInt())
                .isEqualTo(3);
        assertThat(Cli.json("plan", EXAMPLE, "--replicas", "auto", "--rate", "11")
                        .at("/best/replicas")
                        .asInt())
                .isOne();
        assertThat(Cli.json("plan", EXAMPLE, "--objective", "p99.5")
                        .at("/best/percentiles")
                        .has("99.5"))
                .isTrue();
    }

    @Test
    void theThresholdIsZeroWhereCopiesCannotHelp() throws IOException {
        Path constant = file("s.yaml", "backends: 4\nrequests: 20000\nservice: {type: discrete, values: [10ms]}");

        assertThat(Cli.json("threshold", constant).get("threshold_load").asDouble())
                .isZero();
        assertThat(Cli.json("threshold", file("s.yaml", TIER), "--backends", "5", "--objective", "p95")
                        .get("threshold_load")
                        .asDouble())
                .isCloseTo(0.354, within(0.005));
    }

    @Test
    void aScenarioCanReplayATrace() throws IOException {
        Files.copy(NOISY, directory.resolve("wiki.csv"));
        Path scenario = file("s.yaml", """
                backends: 100
                replicas: 2
                requests: 200000
                arrivals: {type: trace, file: wiki.csv}
                service: {type: trace, file: wiki.csv}
                """);

        assertThat(Cli.json("predict", scenario).at("/percentiles/90").asDouble())
                .isCloseTo(0.0682, withinPercentage(1));
    }

    @ParameterizedTest
    @CsvSource({"fit, 4", "predict, 1", "plan, 1", "threshold, 2"})
    void everyCommandDrawsAPlotInWhichAFileNameStaysText(String command, int curves) throws Exception {
        Path input = command.equals("fit")
                ? Files.copy(QUIET, directory.resolve("<b>&'.csv"))
                : file("s.yaml", TIER + "policy: no-cancel\nreplicas: 2");
        Path plot = directory.resolve("plot.svg");

        Cli.run(command, input, "--plot", plot).succeeded();

        Document svg = DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(plot.toFile());
        assertThat(svg.getElementsByTagName("polyline").getLength()).isEqualTo(curves);
        assertThat(Files.readString(plot)).doesNotContain("NaN", "Infinity", "<b>");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', quoteCharacter = '`', textBlock = """
            replcas: 2 > s.yaml:4: replcas: unknown key; did you mean 'replicas'?
            policy: nocancel > s.yaml:4: policy: unknown value 'nocancel'; did you mean 'no-cancel'?
            backends: 5 > s.yaml:4: backends: the key is given twice
            slots: 1.5 > s.yaml:4: slots: expected a whole number
            replicas: [2 > not valid YAML
            objective: p100 > expected mean or a percentile
            a: &a [*a] > too deeply nested
            solver: exact/policy: hedge/replicas: 2/delay: 1 > it does not cover hedge r=2 after 1000ms
            solver: exact/policy: cancel-on-complete/replicas: 3 > only where r divides the 4 servers
            """)
    void aBadKeyIsNamedWithItsLine(String lines, String message) throws IOException {
        assertThat(Cli.run("predict", file("s.yaml", TIER + lines.replace('/', '\n')))
                        .refused())
                .contains(message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', quoteCharacter = '`', textBlock = """
            {type: exponential, maen: 1} > service.maen: unknown key; did you mean 'mean'?
            {tpye: exponential, mean: 1} > did you mean 'type'?
            {type: erlang, mean: 1} > the key 'shape' is missing
            {type: exponential, mean: -1} > service.mean: expected a duration
            {type: hyperexponential, mean: 1, scv: 0.5} > service.scv: expected a number from 1
            {type: pareto, scale: 1, shape: 1} > for the mean to be finite
            {type: lognormal, mu: 0, mean: 1, sigma: 1} > exactly one of mu, median, mean
            {type: che, branches: [{shape: 1, rate: 1}], classes: [{weight: 0.5, branches: [1]}]} > add up to 0.5
            {type: che, branches: [{shape: 1, rate: 1}], classes: [{weight: 1, branches: [1, 0]}]} > one for each branch
            {type: ph, initial: [1, 0], generator: [[-1, 1], [1, -1]]} > for ever
            {type: trace, file: absent.csv} > absent.csv: no such file
            {type: erlang, mean: 1, shape: 900} > states, and the limit is 2,000,000; use --solver simulation
            """)
    void aBadServiceIsNamed(String service, String message) throws IOException {
        Path scenario =
                file("s.yaml", "backends: 4\nsolver: exact\narrivals: {type: poisson, rate: 1}\nservice: " + service);

        assertThat(Cli.run("predict", scenario).refused()).contains(message);
    }

    private Path file(String name, String text) throws IOException {
        return Files.writeString(directory.resolve(name), text);
    }
}
