package dev.tailcut.cli;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.model.planning.Family;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.Predictor;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.offline.report.PlanReport;
import dev.tailcut.offline.report.Report;
import dev.tailcut.offline.report.VerdictReport;
import dev.tailcut.offline.scenario.TraceKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "plan",
        description =
                "Say from an access log or a trace whether tailcut would help, or find the best plan for a scenario.",
        modelTransformer = ScenarioCommand.Keys.class)
final class PlanCommand extends ScenarioCommand {
    @Option(names = "--all", description = "Show every plan that was tried, and not just a few.")
    private boolean all;

    @Override
    Setting withDefaults(Setting scenario) {
        return scenario;
    }

    @Override
    Report answer(Scenario scenario, Progress progress) {
        return new PlanReport(scenario, predictCandidates(scenario, progress), all);
    }

    /**
     * The verdict weighs the plans of {@code serve}. Any other key asks about a particular plan, of a fitted scenario.
     */
    @Override
    Optional<VerdictReport> verdict(Study study, Setting flags, Progress progress) {
        boolean open = Key.PLAN.stream()
                .filter(key -> !TraceKeys.QUESTION.contains(key))
                .allMatch(key -> flags.find(key.word())
                        .filter(value -> !value.is("auto"))
                        .isEmpty());
        return open && !study.assessment().isOverloaded()
                ? Optional.of(study.verdict(TraceKeys.question(flags), all, progress))
                : Optional.empty();
    }

    /**
     * Predicts every candidate plan. If the exact solver was asked for and covers only some of the replicating plans,
     * the rest are simulated. If it covers none, that is an error.
     */
    static List<Prediction> predictCandidates(Scenario scenario, Progress progress) {
        List<Plan> plans = scenario.candidates();
        Predictor predictor = scenario.predictor(plans.size() == 1 ? ComputeBudget.THOROUGH : ComputeBudget.SEARCH);
        boolean anyCovered = plans.stream()
                .anyMatch(plan -> plan.replicas() > scenario.workload().needed() && isCovered(scenario, plan));
        var predictions = new ArrayList<Prediction>();
        for (Plan plan : plans) {
            progress.setStep(
                    "predicting " + plan.label() + " (" + (predictions.size() + 1) + " of " + plans.size() + ")");
            boolean maySimulate = anyCovered && !isCovered(scenario, plan);
            predictions.add(
                    maySimulate
                            ? predictor.predictOrSimulate(scenario.workload(), plan)
                            : predictor.predict(scenario.workload(), plan));
        }
        return predictions;
    }

    private static boolean isCovered(Scenario scenario, Plan plan) {
        return Family.of(scenario.workload(), plan)
                .coverage(scenario.workload(), plan)
                .isPresent();
    }
}
