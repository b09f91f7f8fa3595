package dev.tailcut.cli;

import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.offline.report.Page;
import dev.tailcut.offline.report.PredictionsReport;
import dev.tailcut.offline.report.Report;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(
        name = "predict",
        description = "Predict the response times of a scenario's plan.",
        footer = "%nWithout a policy, the plan is none, or with replicas given the usual one for the system."
                + "  A missing fork is replicas. Any other key that is left open takes its best value.",
        modelTransformer = ScenarioCommand.Keys.class)
final class PredictCommand extends ScenarioCommand {
    @Override
    Setting withDefaults(Setting scenario) {
        boolean replicates = Stream.of("replicas", "fork")
                        .anyMatch(key -> scenario.find(key).isPresent())
                || scenario.find("needed").filter(needed -> !needed.is("1")).isPresent();
        return replicates ? withDefaultFork(withDefaultPolicy(scenario)) : scenario.orElse("policy", "none");
    }

    @Override
    Report answer(Scenario scenario, Progress progress) {
        List<Prediction> candidates = PlanCommand.predictCandidates(scenario, progress);
        Prediction chosen = candidates.size() == 1
                ? candidates.get(0)
                : scenario.best(candidates).map(Prediction.class::cast).orElse(candidates.get(0));
        Optional<Prediction> oneCopy = oneCopyOfKinds(scenario, chosen, progress);
        return new PredictionsReport(scenario, List.of(chosen)) {
            @Override
            public Map<String, @Nullable Object> fields() {
                var fields = fieldsOf(chosen);
                fields.putAll(workloadFields());
                return fields;
            }

            @Override
            public void write(Page page) {
                writeTier(page);
                writeTable(predictions, Optional.empty(), page);
                writeKinds(chosen, oneCopy, page);
                writeFormulas(chosen, page);
                if (candidates.size() > 1) {
                    page.text("The plan is left open. This is the best of " + candidates.size()
                            + "; 'tailcut plan --all' shows them all.");
                }
            }
        };
    }

    /** The table of kinds sets each beside its figures with one copy. Other scenarios have no need of them. */
    private static Optional<Prediction> oneCopyOfKinds(Scenario scenario, Prediction chosen, Progress progress) {
        if (!(scenario.workload().service() instanceof Mix)) {
            return Optional.empty();
        }
        progress.setStep("predicting one copy");
        return Optional.of(
                chosen.plan().replicas() == 1
                        ? chosen
                        : scenario.predictor(ComputeBudget.SEARCH)
                                .predictOrSimulate(
                                        scenario.workload(), chosen.plan().unreplicated(1)));
    }
}
