package dev.tailcut.offline.report;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.model.planning.search.Sizing;
import dev.tailcut.offline.plot.Plot;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What {@code size} found.
 *
 * @param estimate the number of backends by a rule of thumb, or null if none applies
 * @param idle what each plan gives when no request waits; empty unless no number of backends meets the SLO
 */
public record SizeReport(
        Scenario scenario, Sizing.Result result, @Nullable Integer estimate, List<Prediction> idle) implements Report {
    @Override
    public Map<String, @Nullable Object> fields() {
        var fields = JsonFields.of(scenario.slo(), result);
        fields.putAll(JsonFields.object("feasible", result.best() != null, "quick_estimate", estimate));
        fields.put(
                "idle",
                idle.stream()
                        .map(one -> JsonFields.of(one, scenario.slo().percents()))
                        .toList());
        return fields;
    }

    @Override
    public void write(Page page) {
        String target = scenario.slo().label() + " at "
                + Formats.number(scenario.workload().arrivals().rate()) + " requests a second";
        var table = new Table("plan", "backends", "mean", "sd")
                .percentileColumns(scenario.slo().percents())
                .columns("busy", "solver");
        sizes().forEach(size -> row(table, String.valueOf(size.backends()), size.prediction()));
        idle.forEach(prediction -> row(table, "idle", prediction));
        page.table(table);
        Sizing.Size best = result.best();
        Sizing.Size plain = result.unreplicated();
        if (best == null) {
            page.text("No number of backends up to %,d meets %s.".formatted(Sizing.MAX_BACKENDS, target));
        } else {
            page.text("%d backends under %s meet %s. Without replication, %s."
                    .formatted(
                            best.backends(),
                            best.prediction().plan().label(),
                            target,
                            plain == null ? "no number does" : "it takes " + plain.backends()));
        }
        if (estimate != null) {
            page.text("The quick estimate for one copy is %d. It can be far too low, and was not used."
                    .formatted(estimate));
        }
    }

    @Override
    public List<Plot.Series> series() {
        return Stream.concat(
                        sizes().map(size -> tail(size.prediction(), size.backends() + " backends")),
                        idle.stream()
                                .filter(Prediction.Stable.class::isInstance)
                                .map(one -> tail((Prediction.Stable) one, "idle")))
                .toList();
    }

    @Override
    public Plot plot(List<Plot.Series> series) {
        return Plot.ofTails("Sized for " + scenario.slo().label(), "response time", Formats::time, series);
    }

    private static Plot.Series tail(Prediction.Stable prediction, String tier) {
        return Plot.tail(prediction.plan().label() + ", " + tier, "", prediction.latency()::percentile);
    }

    private Stream<Sizing.Size> sizes() {
        return Stream.of(result.best(), result.unreplicated())
                .filter(Objects::nonNull)
                .distinct();
    }

    private void row(Table table, String backends, Prediction prediction) {
        if (prediction instanceof Prediction.Stable stable) {
            Latency latency = stable.latency();
            table.row(stable.plan().label(), backends, Formats.time(latency.mean()), Formats.time(latency.deviation()))
                    .add(scenario.slo().percents(), percent -> Formats.time(latency.percentile(percent)))
                    .add(Formats.percent(stable.utilization()), EnumNames.of(stable.basis()));
        }
    }
}
