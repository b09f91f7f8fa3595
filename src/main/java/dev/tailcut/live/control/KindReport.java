package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.FittedKind;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How one kind of request is being treated, and how it is faring.
 *
 * @param share its share of the requests in the timing window
 * @param predicted for the plan in force, or null if the model does not know the kind
 * @param unreplicated the same, with one copy
 * @param actual of the requests that came after the pool's prediction, or null if there are none
 * @param requests how many those are
 */
public record KindReport(
        Kind kind,
        double share,
        Objective objective,
        Plan plan,
        String reason,
        @Nullable Latency predicted,
        @Nullable Latency unreplicated,
        @Nullable Latency actual,
        int requests) {

    /** A report for every kind, with the busiest first. */
    static List<KindReport> of(
            ControlSettings settings, ControlState state, Comparison comparison, KindTable table, TimingWindow window) {
        int[] counts = new int[Kind.MAX + 1];
        List<DoubleStream.Builder> latencies =
                Stream.generate(DoubleStream::builder).limit(counts.length).toList();
        window.visit(Integer.MAX_VALUE, (request, kind, arrivalNanos, latencyNanos) -> {
            int number = table.numberToday(kind, request, arrivalNanos);
            if (number != KindTable.UNKNOWN) {
                counts[number]++;
                if (arrivalNanos >= comparison.sinceNanos() && latencyNanos != RequestTiming.NO_LATENCY) {
                    latencies.get(number).add(latencyNanos / 1e9);
                }
            }
        });
        double total = Math.max(1, Arrays.stream(counts).sum());
        return table.kinds().stream()
                .filter(kind -> counts[kind.number()] > 0
                        || !kind.equals(Kind.OTHER)
                        || table.kinds().size() == 1)
                .sorted(Comparator.comparingInt(kind -> -counts[kind.number()]))
                .map(kind -> of(
                        kind,
                        counts[kind.number()] / total,
                        latencies.get(kind.number()).build().toArray(),
                        settings,
                        state,
                        comparison.predicted()))
                .toList();
    }

    private static KindReport of(
            Kind kind,
            double share,
            double[] latencies,
            ControlSettings settings,
            ControlState state,
            @Nullable Prediction earlier) {
        FittedModel model = state.model();
        Objective objective = settings.objective().forKind(kind.name());
        return new KindReport(
                kind,
                share,
                objective,
                state.steered().forKind(kind.number()),
                reason(kind, objective, settings, state),
                (model == null || earlier == null ? Optional.<Latency>empty() : model.latencyOf(kind, earlier))
                        .or(() -> state.predicted(kind, state.decision().plan()))
                        .orElse(null),
                state.predicted(kind, settings.plans().singleCopy()).orElse(null),
                latencies.length == 0 ? null : Latency.measured(latencies),
                latencies.length);
    }

    private static String reason(Kind kind, Objective objective, ControlSettings settings, ControlState state) {
        FittedModel model = state.model();
        if (model == null
                || state.decision().hold() != null
                || !settings.plans().isByKind()) {
            return state.decision().reason();
        }
        FittedKind fitted = model.ofKind(kind).orElse(null);
        Latency chosen = state.predicted(kind, state.preferred()).orElse(null);
        Latency alone = state.predicted(kind, settings.plans().singleCopy()).orElse(null);
        if (fitted == null) {
            return "it has had too few requests for a plan";
        } else if (fitted.replicableShare() == 0) {
            return "its requests may not be copied, or their copies have disagreed";
        } else if (fitted.source() == FittedKind.Source.UNPAIRED) {
            return "it has had too few pairs of copies to tell whether they help";
        } else if (chosen == null || alone == null) {
            return state.decision().reason();
        }
        Plan plan = state.preferred().forKind(kind.number());
        String whyOneCopy = settings.plans().budget() == 0
                ? ", and the budget allows no copies"
                : ", and copies would gain too little for their cost";
        return (settings.dryRun() ? "dry run, would choose " + plan.label() + ": " : "")
                + "its predicted " + objective.label() + " is " + Formats.time(objective.of(chosen))
                + (plan.replicas() > 1
                        ? ", against " + Formats.time(objective.of(alone)) + " with one copy"
                        : whyOneCopy)
                + (fitted.source() == FittedKind.Source.BORROWED ? ", if it is like the rest of the pool" : "");
    }
}
