package dev.tailcut.cli;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.model.planning.Family;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.Predictor;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.offline.report.PlanReport;
import dev.tailcut.offline.report.Report;
import dev.tailcut.offline.report.ServeAdvice;
import dev.tailcut.offline.report.VerdictReport;
import dev.tailcut.offline.scenario.TraceKeys;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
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

    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            description = "The configuration of serve, whose routes and pools then decide what a log's requests gain.")
    private @Nullable Path config;

    @Override
    Setting withDefaults(Setting scenario) {
        return scenario;
    }

    @Override
    Report answer(Scenario scenario, Progress progress) {
        return new PlanReport(scenario, predictCandidates(scenario, progress), all);
    }

    @Override
    Optional<Configuration> configuration(Setting flags, Consumer<String> warn) {
        if (config != null && !asksForVerdict(flags)) {
            throw new ConfigException("--config is for the verdict, whose only plan flags are --objective, --budget"
                    + " and --max-replicas; put the others in the file");
        }
        return Optional.ofNullable(config).map(file -> new Configuration(file, flags, warn));
    }

    @Override
    Optional<VerdictReport> verdict(Study study, Setting flags, Map<String, String> serveFlags, Progress progress) {
        if (!asksForVerdict(flags) || study.assessment().isOverloaded()) {
            return Optional.empty();
        }
        var advised = new LinkedHashMap<>(serveFlags);
        TraceKeys.QUESTION.forEach(
                key -> key.in(flags).ifPresent(value -> advised.put(key.word(), value.text("a value"))));
        return Optional.of(study.verdict(TraceKeys.question(flags), new ServeAdvice(advised), all, progress));
    }

    /**
     * The verdict weighs the plans of {@code serve}. Any other key asks about a particular plan, of a fitted scenario.
     */
    private static boolean asksForVerdict(Setting flags) {
        return Key.PLAN.stream()
                .filter(key -> !TraceKeys.QUESTION.contains(key))
                .allMatch(key -> flags.find(key.word())
                        .filter(value -> !value.is("auto"))
                        .isEmpty());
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
