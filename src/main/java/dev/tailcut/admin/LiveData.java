package dev.tailcut.admin;

import dev.tailcut.control.Comparison;
import dev.tailcut.control.ControlState;
import dev.tailcut.control.KindReport;
import dev.tailcut.control.model.FittedModel;
import dev.tailcut.planning.Latency;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import dev.tailcut.planning.search.JsonFields;
import dev.tailcut.proxy.backend.Backend;
import dev.tailcut.proxy.safety.Finding;
import dev.tailcut.trace.Outcome;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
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
        var data = JsonFields.object(
                "name", pool.name(), "pools", all.stream().map(PoolView::name).toList());
        data.putAll(JsonFields.object(
                "objective",
                objective.label(),
                "plan",
                state.verdict().plan().label(),
                "reason",
                state.verdict().reason()));
        data.put("findings", pool.findings().stream().map(Finding::reason).toList());
        data.put("load", model == null ? null : model.workload().load());
        data.put("rate", model == null ? null : model.arrivals().rate());
        data.putAll(JsonFields.object(
                "queued",
                pool.occupancy().queued(),
                "history",
                pool.history().samples(),
                "tail",
                tail(comparison.predictedLatency(), comparison.actual(), comparison.requests(), pool.unreplicated())));
        data.put(
                "kinds",
                pool.kindReports().stream().map(kind -> kind(kind, pool)).toList());
        data.put(
                "candidates",
                model == null
                        ? List.of()
                        : model.candidates().stream()
                                .map(one -> candidate(one, model, pool))
                                .toList());
        Prediction unbudgeted = model == null ? null : model.withoutBudget();
        data.put("budget", JsonFields.finite(pool.control().plans().budget()));
        data.put("withoutBudget", model == null || unbudgeted == null ? null : candidate(unbudgeted, model, pool));
        data.put(
                "backends",
                pool.backends().stream()
                        .filter(backend -> backend.number() < TrafficMeters.MAX_BACKENDS)
                        .map(backend -> backend(pool, backend))
                        .toList());
        return data;
    }

    private static Object candidate(Prediction prediction, FittedModel model, PoolView pool) {
        // Simulated too, so that it has the same noise, and the same savings from avoiding slow backends.
        double oneCopyCost = model.of(pool.control().plans().singleCopy())
                .map(Prediction::cost)
                .orElse(model.workload().cost(1));
        return JsonFields.object(
                "plan", prediction.plan().label(),
                "value", JsonFields.finite(prediction.value(pool.control().objective())),
                "extra", prediction.cost() / oneCopyCost - 1,
                "chosen", prediction.plan().equals(pool.state().preferred()));
    }

    private static Object kind(KindReport kind, PoolView pool) {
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
        fields.put("tail", tail(kind.predicted(), kind.actual(), kind.requests(), kind.unreplicated()));
        return fields;
    }

    /** From the median to one in a thousand, evenly in the number of nines. */
    private static Object tail(
            @Nullable Latency predicted, @Nullable Latency actual, int requests, @Nullable Latency unreplicated) {
        return IntStream.range(0, TAIL_POINTS)
                .mapToDouble(step -> 0.3 + step * 0.05)
                .mapToObj(nines -> {
                    var at = new Objective(100 * (1 - Math.pow(10, -nines)));
                    boolean seen = requests * Math.pow(10, -nines) >= MIN_BEYOND;
                    return JsonFields.object(
                            "nines", nines,
                            "predicted", ObjectiveHistory.valueOf(predicted, at),
                            "actual", ObjectiveHistory.valueOf(seen ? actual : null, at),
                            "unreplicated", ObjectiveHistory.valueOf(unreplicated, at));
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
