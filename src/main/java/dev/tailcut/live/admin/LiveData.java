package dev.tailcut.live.admin;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.admin.Counter.OfBackend;
import dev.tailcut.live.admin.ObjectiveHistory.Sample;
import dev.tailcut.live.control.ControlState;
import dev.tailcut.live.control.KindReport;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.MeasuredGain;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.live.proxy.safety.Finding;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.search.JsonFields;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the live page draws. It is the page's own, and no part of the admin port's promise. The page's
 * {@code data.d.ts} describes each field.
 */
final class LiveData {
    private static final int TAIL_POINTS = 55;

    /** A percentile is drawn only if so many requests lie beyond it. */
    private static final int MIN_BEYOND = 3;

    private LiveData() {}

    /** @param chosenKind the name of the one kind whose charts are wanted, if any */
    static Object of(PoolView pool, @Nullable String chosenKind, List<PoolView> all) {
        ControlState state = pool.state();
        Objective objective = pool.control().objective();
        Figures figures = Figures.of(pool);
        OneCopyReplay replay = pool.replay(figures.comparison());
        Optional<MeasuredGain> gain = replay.gain(objective);
        Hold.Kind hold = state.decision().hold();

        var data = subject(
                pool.name(),
                figures,
                gain,
                state.decision().plan(),
                state.decision().reason());
        data.putAll(JsonFields.object(
                "now", System.currentTimeMillis() / 1e3,
                "pools",
                        all.stream()
                                .map(one -> JsonFields.object("name", one.name(), "traffic", TrafficStatus.ofPool(one)))
                                .toList(),
                "traffic", TrafficStatus.ofPool(pool),
                "hold", hold == null ? null : EnumNames.of(hold),
                "dryRun", pool.control().dryRun(),
                "findings", pool.findings().stream().map(Finding::reason).toList(),
                "queued", pool.occupancy().queued(),
                "charts",
                        charts(
                                pool.history().ofPool(),
                                figures,
                                gain,
                                state.decision().plan()),
                "kinds",
                        pool.kindReports().stream()
                                .map(kind -> kind(kind, replay.gainOf(kind.kind(), objective), chosenKind, pool))
                                .toList(),
                "backends", backends(pool),
                "model", model(pool, state)));
        return data;
    }

    /** The fields that a pool and a kind both have. */
    private static Map<String, @Nullable Object> subject(
            String name, Figures figures, Optional<MeasuredGain> gain, Plan plan, String reason) {
        boolean current = figures.areCurrent();
        return JsonFields.object(
                "name",
                name,
                "objective",
                figures.objective().label(),
                "summary",
                figures.summary(gain).toJson(),
                "forecast",
                band(current ? figures.forecast(figures.objective()) : Interval.UNKNOWN),
                "score",
                current ? Status.score(figures.comparison().score()) : null,
                "gain",
                current ? gain.map(MeasuredGain::gain).orElse(null) : null,
                "plan",
                plan.label(),
                "reason",
                reason);
    }

    private static Object kind(KindReport kind, Optional<MeasuredGain> gain, @Nullable String chosen, PoolView pool) {
        Figures figures = Figures.of(pool, kind);
        String name = kind.kind().name();
        var fields = subject(name, figures, gain, kind.plan(), kind.reason());
        fields.putAll(JsonFields.object(
                "traffic", TrafficStatus.ofKind(figures),
                "replicas", kind.plan().replicas(),
                "delay", JsonFields.finite(kind.delaySeconds()),
                "charts",
                        name.equals(chosen)
                                ? charts(pool.history().of(kind.kind()), figures, gain, kind.plan())
                                : null));
        return fields;
    }

    private static Object charts(List<Sample> history, Figures figures, Optional<MeasuredGain> gain, Plan plan) {
        // The chart ends with the present, so that it agrees with the text above it.
        Sample present = Sample.of(System.currentTimeMillis() / 1e3, figures, plan);
        return JsonFields.object(
                "history",
                Stream.concat(history.stream(), Stream.of(present))
                        .map(LiveData::sample)
                        .toList(),
                "tail",
                figures.areCurrent() ? tail(figures, gain) : List.of());
    }

    private static Object sample(Sample sample) {
        var point = point(sample.forecast(), sample.actual(), sample.unreplicated());
        point.putAll(
                JsonFields.object("time", sample.time(), "plan", sample.plan().label()));
        return point;
    }

    /** From the median to one in a thousand, evenly in the number of nines. */
    private static List<Object> tail(Figures figures, Optional<MeasuredGain> gain) {
        return IntStream.range(0, TAIL_POINTS)
                .mapToDouble(step -> 0.3 + step * 0.05)
                .<Object>mapToObj(nines -> {
                    var at = new Objective(100 * (1 - Math.pow(10, -nines)));
                    double needed = MIN_BEYOND * Math.pow(10, nines);
                    var point = point(
                            figures.forecast(at),
                            figures.actual(at, needed),
                            Figures.valueOf(figures.unreplicated(), at));
                    point.put("nines", nines);
                    point.put(
                            "measured",
                            gain.filter(one -> one.requests() >= needed)
                                    .map(one -> at.of(one.oneCopy()))
                                    .orElse(null));
                    return point;
                })
                .toList();
    }

    private static Map<String, @Nullable Object> point(Interval forecast, double actual, double unreplicated) {
        var point = band(forecast);
        point.putAll(JsonFields.object(
                "actual", JsonFields.finite(actual), "unreplicated", JsonFields.finite(unreplicated)));
        return point;
    }

    private static Map<String, @Nullable Object> band(Interval forecast) {
        return JsonFields.object(
                "predicted", JsonFields.finite(forecast.value()),
                "low", JsonFields.finite(forecast.low()),
                "high", JsonFields.finite(forecast.high()));
    }

    private static Object backends(PoolView pool) {
        RecentTraffic recent = pool.recent();
        List<Finding> findings = pool.findings();
        return pool.backends().stream()
                .map(backend -> {
                    ToLongFunction<OfBackend> count = event -> recent.count(new Counter(event, backend.number()));
                    var fields = Status.backend(pool, backend);
                    fields.putAll(JsonFields.object(
                            "endpoint", backend.address().toString(),
                            "disagrees", findings.stream().anyMatch(one -> backend.equals(one.backend())),
                            "unlimited", pool.hasNoKnownLimit(backend),
                            "copies", count.applyAsLong(OfBackend.COPIES),
                            "errors", count.applyAsLong(OfBackend.ERRORS),
                            "busySeconds", count.applyAsLong(OfBackend.BUSY_NANOS) / 1e9));
                    return fields;
                })
                .toList();
    }

    private static @Nullable Object model(PoolView pool, ControlState state) {
        FittedModel model = state.model();
        if (model == null) {
            return null;
        }
        var rows = new CandidateRows(model, pool.control(), state.preferred());
        return JsonFields.object(
                "load", model.workload().load(),
                "rate", model.arrivals().rate(),
                "candidates", rows.all(),
                "budget", JsonFields.finite(pool.control().plans().budget()),
                "withoutBudget", rows.withoutBudget());
    }
}
