package dev.tailcut.live.admin;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.control.ControlState;
import dev.tailcut.live.control.KindReport;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.live.control.forecast.Score;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.MeasuredGain;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Role;
import dev.tailcut.live.proxy.safety.Finding;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.planning.search.Sizing;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.speeds.Pauses;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The content of {@code /status}. */
final class Status {
    private Status() {}

    static Map<String, @Nullable Object> of(List<PoolView> pools) {
        return JsonFields.object("pools", pools.stream().map(Status::pool).toList());
    }

    private static Object pool(PoolView pool) {
        ControlState state = pool.state();
        Figures figures = Figures.of(pool);
        Comparison comparison = figures.comparison();
        FittedModel model = state.model();
        Occupancy occupancy = pool.occupancy();
        List<Double> percents = pool.percents();

        var status = JsonFields.object(
                "name", pool.name(), "reason", state.decision().reason());
        Objective objective = pool.control().objective();
        OneCopyReplay replay = pool.replay(comparison);
        Optional<MeasuredGain> gain = replay.gain(objective);
        status.put("objective", objective.label());
        status.put("summary", figures.summary(gain).toJson());
        status.put("traffic", TrafficStatus.ofPool(pool));
        Hold.Kind hold = state.decision().hold();
        status.put("hold", hold == null ? null : EnumNames.of(hold));
        List<KindReport> kinds = pool.kindReports();
        KindRecord busiest = kinds.get(0).scheduled();
        status.put("plan", plan(state.busiestPlan(), busiest));
        status.put(
                "predicted", comparison.predicted() == null ? null : JsonFields.of(comparison.predicted(), percents));
        status.put("actual", actual(comparison.actual(), comparison.requests(), percents));
        status.put("predicted_interval", predictedInterval(comparison, percents));
        status.put("forecast_score", score(comparison.score()));
        status.put("measured_gain", measuredGain(gain, percents));
        status.put(
                "kinds",
                kinds.stream()
                        .map(kind -> kind(kind, replay.gainOf(kind.kind(), objective), pool))
                        .toList());
        status.put(
                "candidates",
                model == null
                        ? List.of()
                        : model.candidates().stream()
                                .map(one -> JsonFields.of(one, percents))
                                .toList());
        status.put("model", model == null ? null : model(model));
        Prediction unbudgeted = model == null ? null : model.search().withoutBudget();
        status.put("without_budget", unbudgeted == null ? null : JsonFields.of(unbudgeted, percents));
        if (pool.control().dryRun()) {
            status.put("dry_run", dryRun(state, pool.control().objective(), busiest));
        }
        if (!pool.control().slo().isEmpty()) {
            Sizing.Result sizing = model == null ? null : model.search().sizing();
            status.put(
                    "recommended_backends",
                    sizing == null || sizing.best() == null
                            ? null
                            : sizing.best().backends());
            status.put(
                    "sizing",
                    sizing == null ? null : JsonFields.of(pool.control().slo(), sizing));
        }
        status.put("findings", pool.findings().stream().map(Status::finding).toList());
        status.put("probe_share", state.probeShare());
        status.put("queued", occupancy.queued());
        status.put("busy_slots", occupancy.busySlots());
        status.put("slots", occupancy.slots());
        status.put(
                "backends",
                pool.backends().stream().map(backend -> backend(pool, backend)).toList());
        return status;
    }

    private static Object plan(Plan plan, KindRecord kind) {
        return JsonFields.of(plan, kind.delayUnder(plan));
    }

    private static Object kind(KindReport kind, Optional<MeasuredGain> gain, PoolView pool) {
        List<Double> percents = pool.percents();
        Figures figures = Figures.of(pool, kind);
        var fields = JsonFields.object("name", kind.kind().name(), "share", kind.share());
        fields.put("summary", figures.summary(gain).toJson());
        fields.put("traffic", TrafficStatus.ofKind(figures));
        fields.putAll(JsonFields.object(
                "objective",
                kind.objective().label(),
                "plan",
                plan(kind.plan(), kind.scheduled()),
                "reason",
                kind.reason()));
        Latency predicted = kind.comparison().predictedLatency();
        fields.put("predicted", predicted == null ? null : JsonFields.of(predicted, percents));
        fields.put("unreplicated", kind.unreplicated() == null ? null : JsonFields.of(kind.unreplicated(), percents));
        fields.put(
                "actual", actual(kind.comparison().actual(), kind.comparison().requests(), percents));
        fields.put("predicted_interval", predictedInterval(kind.comparison(), percents));
        fields.put("forecast_score", score(kind.comparison().score()));
        fields.put("measured_gain", measuredGain(gain, percents));
        var notCopied = JsonFields.object();
        kind.scheduled().notCopied().forEach((reason, count) -> notCopied.put(EnumNames.of(reason), count));
        fields.put("not_copied", notCopied);
        return fields;
    }

    private static @Nullable Object predictedInterval(Comparison comparison, List<Double> percents) {
        Function<Objective, Object> ends =
                objective -> ends(comparison.interval(objective).orElseThrow());
        return comparison.predictedLatency() == null
                ? null
                : JsonFields.object(
                        "level", Interval.LEVEL,
                        "mean", ends.apply(Objective.MEAN),
                        "percentiles", JsonFields.byPercent(percents, ends.compose(Objective::new)));
    }

    static @Nullable Object score(Score score) {
        return score.requests() == 0
                ? null
                : JsonFields.object(
                        "percentile", score.percent(),
                        "share", score.share(),
                        "expected_share", expectedShare(score),
                        "recent_requests", Math.round(score.recentRequests()),
                        "requests", score.requests(),
                        "exceeded", score.exceeded());
    }

    /** Without the error of binary fractions, which would show 1% as 0.010000000000000009. */
    static double expectedShare(Score score) {
        return new BigDecimal(score.expectedShare(), MathContext.DECIMAL32).doubleValue();
    }

    private static @Nullable Object measuredGain(Optional<MeasuredGain> measured, List<Double> percents) {
        return measured.map(one -> {
                    var fields = JsonFields.object(
                            "gain", one.gain().value(), "interval", ends(one.gain()), "level", Interval.LEVEL);
                    fields.put("actual", JsonFields.of(one.actual(), percents));
                    fields.put("unreplicated", JsonFields.of(one.oneCopy(), percents));
                    fields.put("extra_work", one.extraWork());
                    fields.put("requests", one.requests());
                    return fields;
                })
                .orElse(null);
    }

    private static List<@Nullable Double> ends(Interval interval) {
        return Arrays.asList(JsonFields.finite(interval.low()), JsonFields.finite(interval.high()));
    }

    private static @Nullable Object actual(@Nullable Latency latency, int requests, List<Double> percents) {
        if (latency == null) {
            return null;
        }
        var actual = JsonFields.of(latency, percents);
        actual.put("requests", requests);
        return actual;
    }

    private static Object finding(Finding finding) {
        Backend backend = finding.backend();
        var fields = JsonFields.object("cause", EnumNames.of(finding.cause()), "kind", finding.kind());
        fields.put("backend", backend == null ? null : backend.name());
        fields.putAll(JsonFields.object("copied", finding.copied(), "reason", finding.reason()));
        return fields;
    }

    private static Object model(FittedModel model) {
        Che service = model.service();
        var fields = JsonFields.object(
                "load",
                model.workload().load(),
                "arrivals",
                JsonFields.of(model.arrivals()),
                "service",
                JsonFields.of(service));
        fields.putAll(JsonFields.object("overhead", model.overheadSeconds(), "contention", model.contention()));
        fields.putAll(JsonFields.object(
                "fit_error", JsonFields.finite(model.fitError()), "correlation", service.correlation()));
        fields.put("spell_share", model.spells().modelledShare());
        fields.put("unreplicable_share", model.unreplicableShare());
        Pauses pauses = model.pauses();
        fields.put(
                "pauses",
                pauses.seconds() == 0
                        ? null
                        : JsonFields.object("seconds", pauses.seconds(), "every", pauses.everySeconds()));
        return fields;
    }

    /** What would be chosen, and the share of the objective that it would save. */
    private static Object dryRun(ControlState state, Objective objective, KindRecord busiest) {
        FittedModel model = state.model();
        Prediction.Stable chosen =
                model == null ? null : model.stable(state.preferred()).orElse(null);
        Prediction.Stable single =
                model == null ? null : model.stable(state.decision().plan()).orElse(null);
        return JsonFields.object(
                "plan",
                        plan(
                                model == null
                                        ? state.preferred()
                                        : state.preferred()
                                                .forKind(model.busiestKind().number()),
                                busiest),
                "predicted", chosen == null ? null : JsonFields.of(chosen, objective.percents()),
                "gain",
                        chosen == null || single == null || state.preferred().budget() == 0
                                ? null
                                : 1 - chosen.value(objective) / single.value(objective));
    }

    static Map<String, @Nullable Object> backend(PoolView pool, Backend backend) {
        Backend.DownReason trouble = backend.downReason();

        var fields = JsonFields.object(
                "name", backend.name(), "url", backend.origin().url());
        fields.put("address", backend.address().withoutPort());
        fields.putAll(
                JsonFields.object("up", trouble == null, "trouble", trouble == null ? null : EnumNames.of(trouble)));
        Role role = backend.origin().role();
        fields.putAll(JsonFields.object("weight", role.weight(), "backup", role.backup()));
        fields.putAll(JsonFields.object("drain", role.drain(), "open", pool.openAt(backend)));
        fields.put("max_requests", pool.backendMaxRequests());
        fields.put("capacity", pool.capacity(backend));
        fields.put("room", pool.room(backend));
        fields.put("speed", pool.speed(backend));
        return fields;
    }
}
