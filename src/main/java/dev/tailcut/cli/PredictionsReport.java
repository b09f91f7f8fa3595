package dev.tailcut.cli;

import dev.tailcut.dispatch.Names;
import dev.tailcut.planning.Fields;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import dev.tailcut.planning.Scenario;
import dev.tailcut.planning.Words;
import dev.tailcut.plot.Plot;
import dev.tailcut.simulation.Workload;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What {@code predict} and {@code plan} both show: a table of plans, and the tail of each. */
abstract class PredictionsReport implements Report {
    final Scenario scenario;
    final List<Prediction> predictions;

    PredictionsReport(Scenario scenario, List<Prediction> predictions) {
        this.scenario = scenario;
        this.predictions = predictions;
    }

    Map<String, @Nullable Object> fieldsOf(Prediction prediction) {
        return Fields.of(prediction, scenario.objective().percents());
    }

    /** Marks the chosen plan, and ends with what a table cannot hold about it. */
    void printTable(Optional<? extends Prediction> chosen, PrintWriter out) {
        Workload workload = scenario.workload();
        out.printf(
                "%d backends x %d slots, %s requests a second, mean service %s: load %s%n%n",
                workload.backends(),
                workload.slots(),
                Words.number(workload.arrivals().rate()),
                Words.time(workload.service().mean()),
                Words.number(workload.load()));
        List<Double> percents = scenario.objective().percents();
        var table = new Table("plan", "mean").percentileColumns(percents).columns("waits", "cost", "busy", "solver");
        for (Prediction prediction : predictions) {
            boolean marked =
                    predictions.size() > 1 && chosen.filter(prediction::equals).isPresent();
            Table.Row row = table.row(prediction.plan().label() + (marked ? " *" : ""));
            if (prediction instanceof Prediction.Stable stable) {
                row.add(Words.time(stable.latency().mean()))
                        .add(percents, percent -> Words.time(stable.latency().percentile(percent)))
                        .add(Words.percent(stable.waitProbability()));
            } else {
                row.add("unstable").add(percents, percent -> "-").add("-");
            }
            row.add(
                    Words.time(prediction.cost()),
                    Words.percent(prediction.utilization()),
                    Names.of(prediction.solver()));
            if (predictions.size() == 1
                    && prediction instanceof Prediction.Stable stable
                    && stable.confidence() != null) {
                table.row("95% confidence", margin(stable, Objective.MEAN))
                        .add(percents, percent -> margin(stable, new Objective(percent)));
            }
        }
        table.print(out);
        for (Prediction prediction : predictions) {
            if (prediction instanceof Prediction.Unstable unstable) {
                double rate =
                        workload.atLoad(unstable.stableBelowLoad()).arrivals().rate();
                out.printf(
                        "%s is unstable; it would be stable below load %s (%s requests a second).%n",
                        unstable.plan().label(), Words.number(unstable.stableBelowLoad()), Words.number(rate));
            }
        }
    }

    static String margin(Prediction.Stable stable, Objective objective) {
        return "+-" + Words.time(stable.margin(objective));
    }

    @Override
    public List<Plot.Series> series() {
        return predictions.stream()
                .filter(Prediction.Stable.class::isInstance)
                .map(Prediction.Stable.class::cast)
                .map(stable -> Plot.tail(stable.plan().label(), "", stable.latency()::percentile))
                .toList();
    }

    @Override
    public Plot plot(List<Plot.Series> series) {
        return Plot.ofTails(
                "Predicted tail at load " + Words.number(scenario.workload().load()),
                "response time",
                Words::time,
                series);
    }
}
