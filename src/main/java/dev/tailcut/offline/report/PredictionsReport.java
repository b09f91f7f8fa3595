package dev.tailcut.offline.report;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.planning.Family;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Formula;
import dev.tailcut.model.planning.KindPrediction;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.CopyTimes;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.ParallelJob;
import dev.tailcut.model.stochastic.TailShape;
import dev.tailcut.offline.plot.Plot;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What {@code predict} and {@code plan} both show: a table of plans, and the tail of each. */
public abstract class PredictionsReport implements Report {
    public final Scenario scenario;
    public final List<Prediction> predictions;

    public PredictionsReport(Scenario scenario, List<Prediction> predictions) {
        this.scenario = scenario;
        this.predictions = predictions;
    }

    public Map<String, @Nullable Object> fieldsOf(Prediction prediction) {
        return JsonFields.of(
                scenario.workload(), prediction, scenario.objective().percents());
    }

    public Map<String, @Nullable Object> workloadFields() {
        return JsonFields.object(
                "load",
                scenario.workload().load(),
                "tail_shape",
                tailShape().map(EnumNames::of).orElse(null));
    }

    public void writeFormulas(Prediction prediction, Page page) {
        Family family = Family.of(scenario.workload(), prediction.plan());
        List<Formula> formulas = family.formulas(
                scenario.workload(), prediction.plan(), scenario.objective().percents());
        if (!formulas.isEmpty()) {
            var table = new Table(family.name() + " formulas", "value", "kind", "source");
            for (Formula one : formulas) {
                String value =
                        one.of().startsWith("workload") ? Formats.number(one.value()) : Formats.time(one.value());
                table.row(one.of(), value, EnumNames.of(one.basis()), one.source());
            }
            page.table(table);
        }
    }

    private Optional<TailShape> tailShape() {
        return scenario.workload().service() instanceof CopyTimes times && times.period() == 1
                ? Optional.of(times.tailShape())
                : Optional.empty();
    }

    public void writeTier(Page page) {
        Workload workload = scenario.workload();
        page.text("%d backends %s, %s requests a second, mean service %s: load %s"
                .formatted(
                        workload.backends(),
                        workload.machines().shared() ? "under processor sharing" : "x " + workload.slots() + " slots",
                        Formats.number(workload.arrivals().rate()),
                        Formats.time(workload.cost(1)),
                        Formats.number(workload.load())));
    }

    /**
     * Adds a table of the plans, with a star on the chosen plan. Below it, says at what load each unstable plan would
     * be stable.
     */
    public void writeTable(List<Prediction> shown, Optional<? extends Prediction> chosen, Page page) {
        Workload workload = scenario.workload();
        List<Double> percents = scenario.objective().percents();
        var table = new Table("plan", "mean").percentileColumns(percents).columns("waits", "cost", "busy", "solver");
        if (workload.service() instanceof ParallelJob) {
            table.columns("reliability");
        }
        List<Prediction> namesakes = namesakesIn(shown);
        for (Prediction prediction : shown) {
            boolean marked =
                    predictions.size() > 1 && chosen.filter(prediction::equals).isPresent();
            Table.Row row = table.row(prediction.plan().label()
                            + (namesakes.contains(prediction) ? " [" + (namesakes.indexOf(prediction) + 1) + "]" : ""))
                    .starIf(marked);
            if (prediction instanceof Prediction.Stable stable) {
                row.add(Formats.time(stable.latency().mean()))
                        .add(percents, percent -> Formats.time(stable.latency().percentile(percent)))
                        .add(Formats.percent(stable.waitProbability()));
            } else {
                row.add("unstable").add(percents, percent -> "-").add("-");
            }
            row.add(
                    Formats.time(prediction.cost()),
                    Formats.percent(prediction.utilization()),
                    EnumNames.of(prediction.basis()));
            if (workload.service() instanceof ParallelJob job) {
                row.add("%.5f"
                        .formatted(
                                job.onNodes(workload.copies(prediction.plan())).reliability()));
            }
            if (predictions.size() == 1
                    && prediction instanceof Prediction.Stable stable
                    && stable.confidence() != null) {
                table.row("95% confidence", margin(stable, Objective.MEAN))
                        .add(percents, percent -> margin(stable, new Objective(percent)));
            }
        }
        page.table(table);
        for (int i = 0; i < namesakes.size(); i++) {
            page.aside("[" + (i + 1) + "] " + copiedKinds(namesakes.get(i)));
        }
        for (Prediction prediction : shown) {
            if (prediction instanceof Prediction.Unstable unstable) {
                page.text(unstable.plan().label() + " is unstable; it would be " + stableBelow(unstable) + ".");
            }
        }
        if (scenario.plans().policy() == Policy.PARTIAL_FORK) {
            tailShape().ifPresent(shape -> page.text("The service's tail is " + shape.meaning() + "."));
        }
    }

    /** The plans for kinds whose label another has too, as it does not say what each kind gets. */
    private static List<Prediction> namesakesIn(List<Prediction> shown) {
        List<String> labels = shown.stream().map(one -> one.plan().label()).toList();
        return shown.stream()
                .filter(one -> !one.plan().byKind().isEmpty()
                        && Collections.frequency(labels, one.plan().label()) > 1)
                .toList();
    }

    private String copiedKinds(Prediction prediction) {
        Plan plan = prediction.plan();
        List<Mix.Part> kinds = scenario.workload().service() instanceof Mix mix ? mix.parts() : List.of();
        return kinds.stream()
                .filter(kind -> plan.forKind(kind.number()).replicas() > 1)
                .map(kind -> kind.name() + ": " + plan.forKind(kind.number()).label())
                .collect(Collectors.joining("; "));
    }

    /** If the scenario has kinds of request, adds a table of what the plan does for each, beside one copy. */
    public void writeKinds(Prediction chosen, Optional<Prediction> oneCopy, Page page) {
        if (!(chosen instanceof Prediction.Stable stable) || stable.kinds().isEmpty()) {
            return;
        }
        Objective objective = scenario.objective();
        var table = new Table("kind", "share", "plan", "objective", "predicted", "with one copy", "work");
        for (KindPrediction own : stable.kinds()) {
            Mix.Part kind = own.kind();
            Optional<KindPrediction> alone = oneCopy.filter(Prediction.Stable.class::isInstance)
                    .flatMap(one -> ((Prediction.Stable) one).ofKind(kind.number()));
            String plan = kind.replicableShare() == 0
                    ? "none"
                    : chosen.plan().forKind(kind.number()).label();
            table.row(kind.name(), Formats.percent(kind.share()), plan)
                    .add(objective.forKind(kind.name()).label(), Formats.time(own.value(objective)))
                    .add(alone.map(one -> Formats.time(one.value(objective))).orElse("-"))
                    .add(alone.map(one -> VerdictWords.change(own.cost() / one.cost() - 1))
                            .orElse("-"));
        }
        page.table(table);
    }

    String stableBelow(Prediction.Unstable unstable) {
        double rate = scenario.workload()
                .atLoad(unstable.stableBelowLoad())
                .arrivals()
                .rate();
        return "stable below load %s (%s requests a second)"
                .formatted(Formats.number(unstable.stableBelowLoad()), Formats.number(rate));
    }

    public static String margin(Prediction.Stable stable, Objective objective) {
        return stable.margin(objective) < Formats.LEAST_SECONDS ? "" : "+-" + Formats.time(stable.margin(objective));
    }

    @Override
    public List<Plot.Series> series() {
        return tailsOf(predictions);
    }

    static List<Plot.Series> tailsOf(List<Prediction> shown) {
        return shown.stream()
                .filter(Prediction.Stable.class::isInstance)
                .map(Prediction.Stable.class::cast)
                .filter(stable -> stable.latency().hasPercentiles())
                .map(stable -> Plot.tail(stable.plan().label(), "", stable.latency()::percentile))
                .toList();
    }

    @Override
    public Plot plot(List<Plot.Series> series) {
        return Plot.ofTails(
                "Predicted tail at load " + Formats.number(scenario.workload().load()),
                "response time",
                Formats::time,
                series);
    }
}
