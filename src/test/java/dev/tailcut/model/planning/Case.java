package dev.tailcut.model.planning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.offline.scenario.ScenarioFile;
import java.nio.file.Path;
import java.util.List;

/** A scenario for a test. Its keys are written with semicolons between them, alone or on top of an example file. */
record Case(Scenario scenario) {
    static Case of(String keys) {
        return new Case(ScenarioFile.read(parse(keys)));
    }

    static Case example(String name, String keys) {
        Setting file = YamlFile.read(Path.of("examples/papers", name + ".yaml"));
        return new Case(ScenarioFile.read(file.overriddenBy(parse(keys))));
    }

    Case atRate(double rate) {
        return new Case(scenario.atRate(rate));
    }

    Case atLoad(double load) {
        return atRate(workload().atLoad(load).arrivals().rate());
    }

    Workload workload() {
        return scenario.workload();
    }

    Plan plan() {
        List<Plan> plans = scenario.plans().candidates(workload());
        assertThat(plans).hasSize(1);
        return plans.get(0);
    }

    Prediction by(Solver solver, Plan plan) {
        return new Predictor(solver, ComputeBudget.SEARCH, 1, scenario.objective()).predict(workload(), plan);
    }

    Prediction.Stable solved() {
        return (Prediction.Stable) by(Solver.EXACT, plan());
    }

    Prediction.Stable simulated() {
        return (Prediction.Stable) by(Solver.SIMULATION, plan());
    }

    List<Formula> formulas() {
        return Family.of(workload(), plan()).formulas(workload(), plan(), List.of(95.0, 99.0));
    }

    /** Asserts that the exact solution is within 2% of the simulation, in every figure that it gives up to p99. */
    void assertExact() {
        Prediction.Stable exact = solved();
        Prediction.Stable simulated = simulated();

        assertThat(exact.basis()).isEqualTo(Basis.EXACT);
        assertThat(exact.latency().mean()).isCloseTo(simulated.latency().mean(), withinPercentage(2));
        assertThat(exact.cost()).isCloseTo(simulated.cost(), withinPercentage(2));
        assertThat(exact.waitProbability()).isCloseTo(simulated.waitProbability(), within(0.01));
        for (double percent : exact.latency().hasPercentiles() ? List.of(50.0, 95.0, 99.0) : List.<Double>of()) {
            assertThat(exact.latency().percentile(percent))
                    .as("p%s", percent)
                    .isCloseTo(simulated.latency().percentile(percent), withinPercentage(2));
        }
    }

    /**
     * Checks each exact formula and bound against the simulation, which may be off by 1%, and returns their sources.
     */
    List<String> checkedFormulas() {
        Prediction.Stable simulated = simulated();
        List<Formula> checked = formulas().stream()
                .filter(formula -> formula.basis() != Basis.APPROXIMATION)
                .toList();
        for (Formula formula : checked) {
            double ratio = formula.value()
                    / (formula.of().equals("mean") ? simulated.latency().mean() : simulated.cost());
            assertThat(ratio)
                    .as("%s", formula)
                    .isBetween(
                            switch (formula.basis()) {
                                case UPPER_BOUND -> 0.99;
                                case LOWER_BOUND -> 0.0;
                                default -> 0.98;
                            },
                            switch (formula.basis()) {
                                case UPPER_BOUND -> Double.POSITIVE_INFINITY;
                                case LOWER_BOUND -> 1.01;
                                default -> 1.02;
                            });
        }
        return checked.stream().map(Formula::source).distinct().toList();
    }

    private static Setting parse(String keys) {
        return YamlFile.parse("test", keys.replace("; ", "\n"));
    }
}
