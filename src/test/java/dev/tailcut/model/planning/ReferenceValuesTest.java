package dev.tailcut.model.planning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.Slow;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.offline.scenario.ScenarioFile;
import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Values computed by an independent solver and simulator. */
class ReferenceValuesTest {
    private static final ComputeBudget COMPUTE_BUDGET =
            ComputeBudget.THOROUGH.withEffort(new Effort(100_000, 10, 100, 0.0125));

    static Stream<Named<JsonNode>> all() throws IOException {
        JsonNode cases = new ObjectMapper().readTree(ReferenceValuesTest.class.getResource("/reference-values.json"));
        return cases.valueStream().map(one -> Named.of(one.get("name").asText(), one));
    }

    static Stream<Named<JsonNode>> solvable() throws IOException {
        return all().filter(one -> one.getPayload().get("source").asText().equals("exact")
                || one.getName().equals("ten-phases"));
    }

    @ParameterizedTest
    @MethodSource("solvable")
    void theExactSolverMeetsTheTolerance(JsonNode reference) {
        check(reference, Solver.EXACT, reference.get("tolerance").asDouble(), 99.9);
    }

    @ParameterizedTest
    @MethodSource("all")
    @Slow
    void theSimulatorIsWithinTwoPercentUpToP99(JsonNode reference) {
        check(reference, Solver.SIMULATION, 0.02, 99);
    }

    private static void check(JsonNode reference, Solver solver, double tolerance, double highestPercent) {
        Scenario scenario = ScenarioFile.read(
                YamlFile.parse("reference", reference.get("scenario").toString()));
        var predictor = new Predictor(solver, COMPUTE_BUDGET, scenario.seed(), Objective.P99);

        var prediction = (Prediction.Stable)
                predictor.predict(scenario.workload(), scenario.plans().initialPlan());

        JsonNode expected = reference.get("expected");
        var close = withinPercentage(100 * tolerance);
        assertThat(prediction.basis().name()).isEqualTo(solver.name());
        assertThat(prediction.latency().mean()).isCloseTo(expected.get("mean").asDouble(), close);
        if (expected.has("cost")) {
            assertThat(prediction.cost()).isCloseTo(expected.get("cost").asDouble(), close);
        }
        if (expected.has("wait_probability")) {
            assertThat(prediction.waitProbability())
                    .isCloseTo(expected.get("wait_probability").asDouble(), close);
        }
        for (var percentile : expected.get("percentiles").properties()) {
            double percent = Double.parseDouble(percentile.getKey());
            if (percent <= highestPercent) {
                assertThat(prediction.latency().percentile(percent))
                        .as("p" + percent)
                        .isCloseTo(percentile.getValue().asDouble(), close);
            }
        }
    }
}
