package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.tailcut.Slow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the offline commands on the examples of cloning, fork-join, parallel jobs and changing speeds. */
class PapersCommandsTest {
    private static final String EXAMPLES = "examples/papers/";

    @TempDir
    Path directory;

    static Stream<Path> examples() throws IOException {
        try (Stream<Path> files = Files.list(Path.of(EXAMPLES))) {
            return files.filter(file -> file.toString().endsWith(".yaml")).sorted().toList().stream();
        }
    }

    @ParameterizedTest
    @MethodSource("examples")
    @Slow
    void everyCommandAnswersForEveryExample(Path example) throws IOException {
        Path quick = write(Files.readString(example).replace("subtasks: 100", "subtasks: 10") + "requests: 3000\n");
        Path plot = directory.resolve("plot.svg");
        boolean parts = example.endsWith("fork-join.yaml");

        assertThat(Cli.json("predict", quick).get("stable").asBoolean()).isTrue();
        assertThat(Cli.run("plan", quick, "--plot", plot).succeeded()).contains("Best: ");
        assertThat(Cli.run("size", quick, "--slo", "p90=40s", "--plot", plot).succeeded())
                .contains("p90 <= 40 s");
        assertThat(Files.readString(plot)).doesNotContain("NaN");
        String policy = Files.readString(example).contains("partial-fork") ? "partial-fork" : "cancel-on-complete";
        assertThat(Cli.json("threshold", quick, "--policy", policy, "--replicas", parts ? 6 : 2)
                        .get("threshold_load")
                        .asDouble())
                .isBetween(0.0, 1.0);
    }

    @Test
    void sizeSetsThePlanBesideTheNumberWithoutReplication() throws IOException {
        JsonNode size = Cli.json("size", EXAMPLES + "parallel-jobs.yaml", "--slo", "p95=6s", "--slo", "mean=5s");

        assertThat(size.get("backends").asInt()).isEqualTo(6);
        assertThat(size.at("/plan/replicas").asInt()).isEqualTo(2);
        assertThat(size.at("/prediction/percentiles/95").asDouble()).isBetween(5.0, 6.0);
        assertThat(size.at("/prediction/reliability").asDouble()).isCloseTo(0.99945, within(1e-5));
        assertThat(size.at("/without_replication/backends").asInt()).isEqualTo(10);
    }

    @Test
    void sizeSaysWhenNoNumberWillDoWhateverTheEstimateSays() throws IOException {
        JsonNode size = Cli.json("size", EXAMPLES + "changing-speeds.yaml", "--slo", "p99.5=15s");

        assertThat(size.get("backends").isNull()).isTrue();
        assertThat(size.get("quick_estimate").asInt()).isEqualTo(33);
        assertThat(size.at("/idle/0/percentiles/99.5").asDouble()).isGreaterThan(15);
    }

    @Test
    void aFormulaSaysWhatItIsAndLeavesOutWhatItLacks() throws IOException {
        JsonNode bound = Cli.json("predict", EXAMPLES + "fork-join.yaml", "--solver", "exact");

        assertThat(bound.get("solver").asText()).isEqualTo("upper-bound");
        assertThat(bound.get("percentiles").isNull()).isTrue();
        assertThat(bound.get("tail_shape").asText()).isEqualTo("neither");
        assertThat(bound.get("formulas").findValuesAsText("kind")).contains("lower-bound", "upper-bound");
        assertThat(Cli.run("plan", EXAMPLES + "cloning.yaml", "--solver", "exact", "--objective", "p99")
                        .refused())
                .contains("it has no p99", "make the mean the objective");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            slo: p99                                                   | expected targets such as p99=200ms
            slo: p100=1s                                               | from p1 to p99.999
            slo: median=1s                                             | but found 'median'
            slo: {p99: 0}                                              | a time above 0
            slo: [p99=1s, p99=2s]                                      | given twice
            slo: reliability=99%                                       | for a parallel-job service
            seed: 1                                                    | size needs a target
            needed: 2; policy: hedge                                   | use partial-fork
            needed: 3; replicas: 2                                     | raise replicas
            discipline: sharing                                        | use one of fcfs, processor-sharing
            speeds: {values: [1, 2], generator: [[-1, 2], [1, -1]]}    | row 1 must add up to 0
            speeds: {values: [0, 0], generator: [[-1, 1], [1, -1]]}    | not all 0
            speeds: {values: [1, 2], generator: [[-1e9, 1e9], [1e9, -1e9]]} | over 1,000 times
            cancel-delay: soon                                         | a duration
            service: {type: parallel-job, subtasks: 5, rate: 1}; policy: hedge | cancel-on-complete with 2
            service: {type: parallel-job, subtasks: 5, rate: 1}; slots: 2      | one parallel job at a time
            service: {type: parallel-job, subtasks: 5000, rate: 1}     | from 1 to 1000
            service: {type: mixture, services: [{type: parallel-job}]} | cannot be part of another
            """)
    void badInputNamesItsCause(String keys, String cause) throws IOException {
        String service = keys.startsWith("service") ? "" : "service: {type: exponential, mean: 1}\n";
        Path file = write("arrivals: {type: poisson, rate: 1}\n" + service + keys.replace("; ", "\n"));

        assertThat(Cli.run("size", file).refused()).contains(cause);
    }

    private Path write(String scenario) throws IOException {
        return Files.writeString(directory.resolve("scenario.yaml"), scenario);
    }
}
