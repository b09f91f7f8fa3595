package dev.tailcut.model.planning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.offline.scenario.ScenarioFile;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class KindSearchTest {
    @Test
    void onlyTheKindThatCopiesHelpGetsThem() {
        Scenario scenario = ScenarioFile.read(YamlFile.read(Path.of("examples/kinds.yaml")));

        List<Prediction> all = predict(scenario);
        Prediction.Stable best = scenario.best(all).orElseThrow();

        assertThat(best.plan().byKind().values())
                .map(plan -> plan.replicas() > 1)
                .containsExactly(true, false, false);
        double[] ratios = IntStream.range(0, 3)
                .mapToDouble(kind -> best.kinds().get(kind).value(scenario.objective())
                        / ((Prediction.Stable) all.get(0)).kinds().get(kind).value(scenario.objective()))
                .toArray();
        assertThat(ratios[0]).isLessThan(0.2);
        assertThat(new double[] {ratios[1], ratios[2]}).containsExactly(new double[] {1, 1}, within(0.02));
    }

    @Test
    void aPlanThatHelpsLongRequestsAtTheCostOfShortOnesIsPassedOver() {
        Scenario scenario = ScenarioFile.read(YamlFile.parse("test", """
                backends: 4
                policy: no-cancel
                max-replicas: 2
                arrivals: {type: poisson, rate: 6}
                kinds:
                  - {name: short, share: 10%, replicate: false, service: {type: erlang, shape: 8, mean: 10ms}}
                  - {name: long, share: 90%, service: {type: hyperexponential, mean: 80ms, scv: 20}}
                """));

        List<Prediction> all = predict(scenario);

        assertThat(all.get(1).score(scenario.objective())).isLessThan(all.get(0).score(scenario.objective()));
        assertThat(scenario.best(all).orElseThrow().plan().replicas()).isOne();
    }

    private static List<Prediction> predict(Scenario scenario) {
        Predictor predictor = scenario.predictor(ComputeBudget.ONLINE);
        return scenario.candidates().stream()
                .map(plan -> predictor.predict(scenario.workload(), plan))
                .toList();
    }
}
