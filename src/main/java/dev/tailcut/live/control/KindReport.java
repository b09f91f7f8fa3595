package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How one kind of request is being treated, and how it is faring.
 *
 * @param share its share of the requests in the timing window
 * @param scheduled what the scheduler knows of it
 * @param unreplicated the latency that is predicted with one copy, or null if the model does not know the kind
 */
public record KindReport(
        Kind kind,
        double share,
        Objective objective,
        Plan plan,
        KindRecord scheduled,
        String reason,
        Comparison comparison,
        @Nullable Latency unreplicated) {
    /** The age at which its requests are due a copy under its plan. */
    public double delaySeconds() {
        return scheduled.delayUnder(plan);
    }

    /** A report for every kind, with the busiest first. */
    static List<KindReport> of(
            ControlSettings settings,
            ControlState state,
            Function<Kind, Comparison> onShow,
            KindTable table,
            TimingWindow window,
            List<KindRecord> records) {
        int[] counts = new int[Kind.MAX + 1];
        List<DoubleStream.Builder> latencies =
                Stream.generate(DoubleStream::builder).limit(counts.length).toList();
        long[] sinceNanos = IntStream.range(0, counts.length)
                .mapToLong(number -> onShow.apply(table.numbered(number)).sinceNanos())
                .toArray();
        window.visitFrom(0, (request, kind, arrivalNanos, latencyNanos) -> {
            int number = table.numberToday(kind, request, arrivalNanos);
            if (number != KindTable.UNKNOWN) {
                counts[number]++;
                if (arrivalNanos >= sinceNanos[number] && latencyNanos != RequestTiming.NO_LATENCY) {
                    latencies.get(number).add(latencyNanos / 1e9);
                }
            }
        });
        double total = Math.max(1, Arrays.stream(counts).sum());
        Function<Kind, KindReport> report = kind -> {
            int number = kind.number();
            Comparison comparison =
                    onShow.apply(kind).with(latencies.get(number).build().toArray());
            Objective objective = settings.objective().forKind(kind.name());
            // A kind that the plan in force was not made for has the plan that needs no model.
            Plan plan = (state.steered().covers(number)
                            ? state.decision().plan()
                            : settings.plans().withoutModel())
                    .forKind(number);
            return new KindReport(
                    kind,
                    counts[number] / total,
                    objective,
                    plan,
                    KindRecord.of(number, records),
                    reason(kind, objective, settings, state),
                    comparison,
                    plan.replicas() == 1
                            ? comparison.predictedLatency()
                            : state.predicted(kind, settings.plans().singleCopy())
                                    .orElse(null));
        };
        return table.kinds().stream()
                .filter(kind -> counts[kind.number()] > 0
                        || !kind.equals(Kind.OTHER)
                        || table.kinds().size() == 1)
                .sorted(Comparator.comparingInt(kind -> -counts[kind.number()]))
                .map(report)
                .toList();
    }

    private static String reason(Kind kind, Objective objective, ControlSettings settings, ControlState state) {
        FittedModel model = state.model();
        Latency chosen = state.predicted(kind, state.preferred()).orElse(null);
        Latency alone = state.predicted(kind, settings.plans().singleCopy()).orElse(null);
        if (model == null
                || state.decision().hold() != null
                || !settings.plans().isByKind()
                || !settings.hedges()) {
            return state.decision().reason();
        } else if (chosen == null || alone == null) {
            return model.ofKind(kind).isEmpty()
                    ? "it has had too few requests for a model, so its slow ones get a second copy"
                    : state.decision().reason();
        } else if (model.ofKind(kind).orElseThrow().replicableShare() == 0) {
            return "its requests may not be copied, or their copies have disagreed";
        }
        Plan plan = state.preferred().forKind(kind.number());
        return (settings.dryRun() ? "dry run, would choose " + plan.label() + ": " : "")
                + "its predicted " + objective.label() + " is " + Formats.time(objective.of(chosen))
                + (plan.replicas() > 1
                        ? ", against " + Formats.time(objective.of(alone)) + " with one copy"
                        : ", and copies would gain too little for their cost");
    }
}
