package dev.tailcut.cli;

import dev.tailcut.config.Setting;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.planning.ComputeBudget;
import dev.tailcut.planning.Family;
import dev.tailcut.planning.ForkStrategy;
import dev.tailcut.planning.Formats;
import dev.tailcut.planning.JsonFields;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import dev.tailcut.planning.Predictor;
import dev.tailcut.planning.Scenario;
import dev.tailcut.report.PredictionsReport;
import dev.tailcut.report.Report;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(
        name = "plan",
        description = "Find the best plan for a scenario, searching the keys that are auto or missing.",
        modelTransformer = ScenarioCommand.Keys.class)
final class PlanCommand extends ScenarioCommand {
    @Override
    Setting withDefaults(Setting scenario) {
        return scenario;
    }

    @Override
    Report answer(Scenario scenario, Progress progress) {
        return new PlanReport(scenario, predictCandidates(scenario, progress));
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

    private static final class PlanReport extends PredictionsReport {
        private final Objective objective;
        private final Optional<Prediction.Stable> best;
        private final Optional<ForkStrategy> strategy;

        PlanReport(Scenario scenario, List<Prediction> candidates) {
            super(scenario, candidates);
            objective = scenario.objective();
            best = scenario.best(candidates);
            strategy = ForkStrategy.of(scenario.workload(), scenario.plans());
        }

        @Override
        public Map<String, @Nullable Object> fields() {
            var fields = JsonFields.object("objective", objective.label());
            fields.putAll(workloadFields());
            fields.put("best", best.map(this::fieldsOf).orElse(null));
            fields.put("gain", best.flatMap(this::gain).orElse(null));
            strategy.ifPresent(rule -> fields.put(
                    "strategy",
                    JsonFields.object(
                            "fork",
                            rule.fork(),
                            "replicas",
                            rule.replicas(),
                            "mean",
                            rule.mean(),
                            "cost",
                            rule.cost())));
            fields.put("candidates", predictions.stream().map(this::fieldsOf).toList());
            return fields;
        }

        @Override
        public void print(PrintWriter out) {
            printTable(best, out);
            out.println();
            out.println(best.map(this::advice).orElse("No plan is stable at this load. Add backends."));
            strategy.ifPresent(rule -> out.printf(
                    "The rule of thumb (Definition 8) gives r=%d fork=%d, estimating a mean of %s at a cost of %s.%n",
                    rule.replicas(), rule.fork(), Formats.time(rule.mean()), Formats.time(rule.cost())));
        }

        private String advice(Prediction.Stable chosen) {
            String figure = objective.label() + " " + Formats.time(chosen.value(objective))
                    + (chosen.margin(objective) == 0 ? "" : " " + margin(chosen, objective));
            String verdict = chosen.plan().replicas() > scenario.workload().needed()
                    ? gain(chosen)
                            .map(share -> ", " + Formats.percent(Math.abs(share)) + (share < 0 ? " above" : " below")
                                    + " that without replication")
                            .orElse("")
                    : predictions.size() > 1 ? "; replication gains little or nothing" : "";
            return "Best: " + chosen.plan().label() + ", with " + figure + verdict + ".";
        }

        /** Returns the share of the objective that the plan saves, if an unreplicated plan is a stable candidate. */
        private Optional<Double> gain(Prediction.Stable chosen) {
            return predictions.stream()
                    .filter(one -> one.plan().replicas() == scenario.workload().needed()
                            && Double.isFinite(one.value(objective))
                            && one.value(objective) > 0)
                    .findFirst()
                    .map(one -> 1 - chosen.value(objective) / one.value(objective));
        }
    }
}
