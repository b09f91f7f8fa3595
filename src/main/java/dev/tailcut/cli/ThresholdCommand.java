package dev.tailcut.cli;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.Basis;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.model.planning.search.Threshold;
import dev.tailcut.offline.plot.Axis;
import dev.tailcut.offline.plot.Plot;
import dev.tailcut.offline.report.Page;
import dev.tailcut.offline.report.PredictionsReport;
import dev.tailcut.offline.report.Report;
import dev.tailcut.offline.report.Table;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(
        name = "threshold",
        description = "Find the load up to which a scenario's plan beats one copy.",
        footer = "%nUnless the scenario says otherwise: no-cancel, 2 replicas, Poisson arrivals.",
        modelTransformer = ScenarioCommand.Keys.class)
final class ThresholdCommand extends ScenarioCommand {
    @Override
    Setting withDefaults(Setting scenario) {
        Setting planned = withDefaultFork(withDefaultPolicy(scenario).orElse("replicas", "2"));
        if (planned.find("arrivals").isPresent()) {
            return planned;
        }
        Setting poisson =
                Setting.of(scenario.where(), Map.of()).orElse("type", "poisson").orElse("rate", "1");
        return planned.with("arrivals", poisson);
    }

    @Override
    Report answer(Scenario scenario, Progress progress) {
        Plan plan = scenario.plans().initialPlan();
        if (!scenario.plans().isFixed()
                || scenario.workload().copies(plan) <= scenario.workload().needed()) {
            throw new ConfigException("threshold needs one plan with more replicas and backends than a request needs;"
                    + " set policy and replicas, with delay for a hedge ");
        }
        Threshold threshold = Threshold.find(
                scenario.workload(),
                plan,
                scenario.predictor(ComputeBudget.SEARCH),
                load -> progress.setStep("trying load " + Formats.number(load)));
        return new ThresholdReport(scenario, plan, threshold);
    }

    private record ThresholdReport(Scenario scenario, Plan plan, Threshold threshold) implements Report {
        @Override
        public Map<String, @Nullable Object> fields() {
            var fields = JsonFields.object("threshold_load", threshold.load(), "threshold_rate", rate());
            fields.putAll(JsonFields.of(plan));
            fields.putAll(JsonFields.object("objective", objective().label(), "solver", EnumNames.of(solver())));
            fields.put("stable_below_load", threshold.stableBelowLoad());
            fields.put("points", threshold.points().stream().map(this::fieldsOf).toList());
            return fields;
        }

        @Override
        public void write(Page page) {
            String label = objective().label();
            var table = new Table("load", label + " with one copy", label + " with " + plan.label());
            threshold
                    .points()
                    .forEach(point ->
                            table.row(Formats.number(point.load()), cell(point.single()), cell(point.replicated())));
            page.table(table);
            if (threshold.load() == 0) {
                page.text("Threshold load 0: %s does not lower %s even on an idle tier (%s)."
                        .formatted(plan.label(), label, EnumNames.of(solver())));
            } else {
                page.text("Threshold load %s: %s lowers %s up to %s requests a second (%s)."
                        .formatted(
                                Formats.number(threshold.load()),
                                plan.label(),
                                label,
                                Formats.number(rate()),
                                EnumNames.of(solver())));
            }
        }

        @Override
        public List<Plot.Series> series() {
            return List.of(
                    curve("one copy", Threshold.Point::single), curve(plan.label(), Threshold.Point::replicated));
        }

        @Override
        public Plot plot(List<Plot.Series> series) {
            return new Plot(
                    "Threshold load " + Formats.number(threshold.load()),
                    Axis.linear("load without replication", Formats::number),
                    Axis.logarithmic(objective().label(), Formats::time),
                    series);
        }

        private Plot.Series curve(String name, Function<Threshold.Point, Prediction> side) {
            return new Plot.Series(
                    name,
                    "",
                    threshold.points().stream()
                            .map(point -> new Plot.Point(
                                    point.load(), side.apply(point).value(objective())))
                            .toList());
        }

        private Object fieldsOf(Threshold.Point point) {
            List<Double> percents = objective().percents();
            return JsonFields.object(
                    "load",
                    point.load(),
                    "single",
                    JsonFields.of(point.single(), percents),
                    "replicated",
                    JsonFields.of(point.replicated(), percents));
        }

        private String cell(Prediction prediction) {
            return prediction instanceof Prediction.Stable stable
                    ? Formats.time(stable.value(objective()))
                            + (stable.confidence() == null ? "" : " " + PredictionsReport.margin(stable, objective()))
                    : "unstable";
        }

        /** Returns the least certain basis of any point's prediction. */
        private Basis solver() {
            return threshold.points().stream()
                    .flatMap(point ->
                            Stream.of(point.single().basis(), point.replicated().basis()))
                    .max(Comparator.naturalOrder())
                    .orElseThrow();
        }

        private double rate() {
            return threshold.load()
                    / scenario.workload().load()
                    * scenario.workload().arrivals().rate();
        }

        private Objective objective() {
            return scenario.objective();
        }
    }
}
