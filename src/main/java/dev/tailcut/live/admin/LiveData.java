package dev.tailcut.live.admin;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.control.Comparison;
import dev.tailcut.live.control.ControlState;
import dev.tailcut.live.control.KindReport;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.MeasuredGain;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.safety.Finding;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.search.JsonFields;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the live page draws. It is the page's own, and no part of the admin port's promise. */
final class LiveData {
    private static final int TAIL_POINTS = 55;

    /** A percentile is drawn only if so many requests lie beyond it. */
    private static final int MIN_BEYOND = 3;

    private LiveData() {}

    static Map<String, @Nullable Object> of(PoolView pool, List<PoolView> all) {
        ControlState state = pool.state();
        Objective objective = pool.control().objective();
        FittedModel model = state.model();
        Comparison comparison = pool.comparison();
        List<KindReport> kinds = pool.kindReports();
        var data = JsonFields.object(
                "name", pool.name(), "pools", all.stream().map(PoolView::name).toList());
        data.putAll(JsonFields.object(
                "objective",
                objective.label(),
                "plan",
                state.decision().plan().label(),
                "reason",
                state.decision().reason()));
        data.put("findings", pool.findings().stream().map(Finding::reason).toList());
        data.put("load", model == null ? null : model.workload().load());
        data.put("rate", model == null ? null : model.arrivals().rate());
        data.put("queued", pool.occupancy().queued());
        // The newest sample is taken now, so that the page's figures are all of the same requests.
        data.put(
                "history",
                Stream.concat(
                                pool.history().samples().stream(),
                                Stream.of(ObjectiveHistory.Sample.of(pool, comparison)))
                        .toList());
        OneCopyReplay replay = pool.replay(comparison);
        MeasuredGain measured = replay.gain(objective).orElse(null);
        data.put("measured", measured(measured, objective));
        data.put(
                "tail",
                tail(
                        at -> comparison.interval(at).orElse(Interval.UNKNOWN),
                        comparison.actual(),
                        comparison.requests(),
                        pool.unreplicated(),
                        measured));
        data.put(
                "kinds",
                kinds.stream()
                        .map(kind ->
                                kind(kind, replay.gainOf(kind.kind(), objective).orElse(null), pool))
                        .toList());
        CandidateRows rows = model == null ? null : new CandidateRows(model, pool.control(), state.preferred());
        data.put("candidates", rows == null ? List.of() : rows.all());
        data.put("budget", JsonFields.finite(pool.control().plans().budget()));
        data.put("withoutBudget", rows == null ? null : rows.withoutBudget());
        data.put(
                "backends",
                pool.backends().stream()
                        .filter(backend -> backend.number() < TrafficMeters.MAX_BACKENDS)
                        .map(backend -> backend(pool, backend))
                        .toList());
        return data;
    }

    private static @Nullable Object measured(@Nullable MeasuredGain measured, Objective objective) {
        return measured == null
                ? null
                : JsonFields.object(
                        "gain", measured.gain(),
                        "actual", objective.of(measured.actual()),
                        "unreplicated", objective.of(measured.oneCopy()),
                        "requests", measured.requests());
    }

    private static Object kind(KindReport kind, @Nullable MeasuredGain measured, PoolView pool) {
        TrafficMeters.OfKind counts = pool.traffic().ofKind(kind.kind());
        var fields = JsonFields.object(
                "name",
                kind.kind().name(),
                "share",
                kind.share(),
                "plan",
                kind.plan().label());
        fields.putAll(JsonFields.object(
                "reason", kind.reason(), "objective", kind.objective().label()));
        fields.put("actual", ObjectiveHistory.valueOf(kind.actual(), kind.objective()));
        fields.put("predicted", ObjectiveHistory.valueOf(kind.predicted(), kind.objective()));
        fields.put("unreplicated", ObjectiveHistory.valueOf(kind.unreplicated(), kind.objective()));
        fields.put("firstSeconds", counts.firstNanos().sum() / 1e9);
        fields.put("extraSeconds", counts.extraNanos().sum() / 1e9);
        fields.put("measured", measured(measured, kind.objective()));
        Latency predicted = kind.predicted();
        Function<Objective, Interval> withoutBand =
                at -> new Interval(predicted == null ? Double.NaN : at.of(predicted), Double.NaN, Double.NaN);
        fields.put("tail", tail(withoutBand, kind.actual(), kind.requests(), kind.unreplicated(), measured));
        return fields;
    }

    /** From the median to one in a thousand, evenly in the number of nines. */
    private static Object tail(
            Function<Objective, Interval> predictions,
            @Nullable Latency actual,
            int requests,
            @Nullable Latency unreplicated,
            @Nullable MeasuredGain measured) {
        return IntStream.range(0, TAIL_POINTS)
                .mapToDouble(step -> 0.3 + step * 0.05)
                .mapToObj(nines -> {
                    var at = new Objective(100 * (1 - Math.pow(10, -nines)));
                    double needed = MIN_BEYOND * Math.pow(10, nines);
                    Interval predicted = predictions.apply(at);
                    var point = JsonFields.object("nines", nines, "predicted", JsonFields.finite(predicted.value()));
                    point.put("low", JsonFields.finite(predicted.low()));
                    point.put("high", JsonFields.finite(predicted.high()));
                    point.put("actual", ObjectiveHistory.valueOf(requests >= needed ? actual : null, at));
                    point.put("unreplicated", ObjectiveHistory.valueOf(unreplicated, at));
                    point.put(
                            "measured",
                            measured != null && measured.requests() >= needed ? at.of(measured.oneCopy()) : null);
                    return point;
                })
                .toList();
    }

    private static Object backend(PoolView pool, Backend backend) {
        var fields = Status.backend(pool, backend);
        fields.put(
                "unlimited",
                pool.control().autoSlots()
                        && pool.capacity(backend) == pool.control().slots());
        fields.put("busySeconds", pool.traffic().busySeconds(backend.number()));
        fields.put(
                "errors",
                pool.traffic().copies(backend.number(), Outcome.FAILED)
                        + pool.traffic().copies(backend.number(), Outcome.TIMEOUT));
        return fields;
    }
}
