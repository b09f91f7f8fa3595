package dev.tailcut.live.admin;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.control.ControlState;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.MeasuredGain;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.search.Sizing;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** The metrics of a pool's control loop. */
final class ModelMetrics {
    /** Searches with wide limits have more. */
    private static final int MAX_CANDIDATES = 100;

    private ModelMetrics() {}

    static void expose(PoolView pool, Exposition out) {
        ControlState state = pool.state();
        Plan plan = state.busiestPlan();
        out.gauge(
                "plan",
                "The plan in force, in its labels",
                1,
                "policy",
                EnumNames.of(plan.policy()),
                "replicas",
                String.valueOf(plan.replicas()),
                "spares",
                EnumNames.of(plan.spares()));
        for (Hold.Kind kind : Hold.Kind.values()) {
            out.gauge(
                    "hold",
                    "1 for the reason that copies are being held back, if they are",
                    state.decision().hold() == kind ? 1 : 0,
                    "hold",
                    EnumNames.of(kind));
        }
        out.gauge("replicas", "Copies of a request under the plan in force", plan.replicas());
        out.gauge(
                "hedge_delay_seconds",
                "The delay of the plan in force; 0 unless it is a hedge",
                plan.isAdaptive() ? pool.kindReports().get(0).scheduled().hedgeDelaySeconds() : plan.delaySeconds());
        out.gauge("probe_ratio", "The most that the adaptive hedge may add to the backends' work", state.probeShare());
        Map<NotCopied, Long> notCopied = pool.notCopied();
        for (NotCopied reason : NotCopied.values()) {
            out.counter(
                    "not_copied",
                    "Requests that had no extra copy, by the reason",
                    notCopied.getOrDefault(reason, 0L).doubleValue(),
                    "reason",
                    EnumNames.of(reason));
        }
        ControlState.Counts counts = state.counts();
        out.counter("plan_changes", "Changes of plan", (double) counts.planChanges());
        out.counter("refits", "Refits that gave a model", (double) counts.refits());
        out.counter("model_failures", "Refits that failed or overran", (double) counts.failures());
        out.counter("fallbacks", "Times that replication was suspended for doing worse than predicted", (double)
                counts.fallbacks());
        out.counter("solver_seconds", "Processor time spent fitting and predicting", counts.solverSeconds());
        Figures figures = Figures.of(pool);
        OneCopyReplay replay = pool.replay(figures.comparison());
        latencies(pool, figures, replay.gain(pool.control().objective()), out);
        KindMetrics.expose(pool, replay, out);
        FittedModel model = state.model();
        out.gauge(
                "load_ratio",
                "Share of the slots' time that one copy of each request takes",
                model == null ? Double.NaN : model.workload().load());
        out.gauge(
                "fit_error_ratio",
                "The fit's mean error over percentiles 1 to 99 of one copy",
                model == null ? Double.NaN : model.fitError());
        out.gauge(
                "correlation_ratio",
                "The fitted correlation between a request's copies",
                model == null ? Double.NaN : model.service().correlation());
        if (!pool.control().slo().isEmpty()) {
            Sizing.Size size = model == null || model.search().sizing() == null
                    ? null
                    : model.search().sizing().best();
            out.gauge(
                    "recommended_backends",
                    "The fewest backends that are predicted to meet the SLO",
                    size == null ? Double.NaN : size.backends());
        }
        if (model != null) {
            candidates(model, pool.control().objective(), out);
        }
    }

    private static void latencies(PoolView pool, Figures figures, Optional<MeasuredGain> measured, Exposition out) {
        FigureMetrics.expose(figures, measured, pool.percents(), out);
        Interval gain = measured.map(MeasuredGain::gain).orElse(Interval.UNKNOWN);
        out.gauge(
                "measured_gain_ratio",
                "The share of one copy's objective that copies are measured to save",
                gain.value());
        out.gauge("measured_gain_low_ratio", "The low end of the measured gain's 90% interval", gain.low());
        out.gauge("measured_gain_high_ratio", "The high end of the measured gain's 90% interval", gain.high());
        for (double percent : pool.percents()) {
            String[] label = {"percentile", Percentiles.label(percent)};
            var at = new Objective(percent);
            out.gauge(
                    "prediction_error_ratio",
                    "Predicted over actual latency, less 1",
                    figures.forecast(at).value() / figures.actual(at, 1) - 1,
                    label);
            out.gauge(
                    "measured_unreplicated_latency_seconds",
                    "Latency measured for one copy, while copies are sent",
                    Figures.valueOf(measured.map(MeasuredGain::oneCopy).orElse(null), at),
                    label);
        }
    }

    /** A hedge's delay moves with each fit, so it goes by its rank, to keep the labels bounded. */
    private static void candidates(FittedModel model, Objective objective, Exposition out) {
        var ranks = new HashMap<String, Integer>();
        model.candidates().stream()
                .sorted(Comparator.comparingDouble(candidate -> candidate.plan().delaySeconds()))
                .limit(MAX_CANDIDATES)
                .forEach(candidate -> {
                    Plan plan = candidate.plan();
                    String kind = plan.label().replaceFirst(" after \\S+", "");
                    int rank = ranks.merge(kind, 1, Integer::sum);
                    String[] label = {"candidate", plan.delaySeconds() > 0 || rank > 1 ? kind + " #" + rank : kind};
                    out.gauge(
                            "candidate_latency_seconds",
                            "Each candidate's predicted objective; +Inf if it cannot keep up",
                            candidate.value(objective),
                            label);
                    out.gauge(
                            "candidate_cost_seconds",
                            "Each candidate's predicted backend time for a request",
                            candidate.cost(),
                            label);
                    out.gauge(
                            "candidate_delay_seconds",
                            "Each candidate's hedge delay",
                            plan.isAdaptive() ? candidate.delaySeconds(candidate.busiestKind()) : plan.delaySeconds(),
                            label);
                });
    }
}
