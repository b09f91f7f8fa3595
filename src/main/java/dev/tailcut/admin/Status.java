package dev.tailcut.admin;

import dev.tailcut.control.Comparison;
import dev.tailcut.control.ControlState;
import dev.tailcut.control.Survey;
import dev.tailcut.dispatch.Names;
import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.planning.Fields;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import dev.tailcut.planning.Sizing;
import dev.tailcut.proxy.Backend;
import dev.tailcut.simulation.Workload;
import dev.tailcut.trace.CopyTiming;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The content of {@code /status}. */
final class Status {
    private Status() {}

    static Map<String, @Nullable Object> of(List<PoolView> pools) {
        return Fields.object("pools", pools.stream().map(Status::pool).toList());
    }

    private static Object pool(PoolView pool) {
        ControlState state = pool.state();
        Comparison comparison = pool.comparison();
        Survey survey = state.survey();
        Occupancy occupancy = pool.occupancy();
        List<Double> percents = pool.percents();

        var status =
                Fields.object("name", pool.name(), "reason", state.verdict().reason());
        status.put("plan", Fields.of(state.verdict().plan()));
        status.put("predicted", comparison.predicted() == null ? null : Fields.of(comparison.predicted(), percents));
        status.put("actual", actual(comparison, percents));
        status.put(
                "candidates",
                survey == null
                        ? List.of()
                        : survey.candidates().stream()
                                .map(one -> Fields.of(one, percents))
                                .toList());
        status.put("model", survey == null ? null : model(survey));
        if (pool.control().dryRun()) {
            status.put("dry_run", dryRun(state, pool.control().objective()));
        }
        if (!pool.control().slo().isEmpty()) {
            Sizing.Result sizing = survey == null ? null : survey.sizing();
            status.put(
                    "recommended_backends",
                    sizing == null || sizing.best() == null
                            ? null
                            : sizing.best().backends());
            status.put(
                    "sizing", sizing == null ? null : Fields.of(pool.control().slo(), sizing));
        }
        status.put("probe_share", state.probeShare());
        status.put("queued", occupancy.queued());
        status.put("busy_slots", occupancy.busySlots());
        status.put("slots", occupancy.slots());
        status.put(
                "backends",
                pool.backends().stream().map(backend -> backend(pool, backend)).toList());
        return status;
    }

    private static @Nullable Object actual(Comparison comparison, List<Double> percents) {
        if (comparison.actual() == null) {
            return null;
        }
        var actual = Fields.of(comparison.actual(), percents);
        actual.put("requests", comparison.requests());
        return actual;
    }

    private static Object model(Survey survey) {
        Workload.Singles singles = survey.workload().singles();
        var model = Fields.object(
                "load",
                survey.workload().load(),
                "arrivals",
                Fields.of(survey.arrivals()),
                "service",
                Fields.of(survey.service()));
        model.putAll(Fields.object("overhead", survey.overheadSeconds(), "contention", survey.contention()));
        model.putAll(Fields.object(
                "fit_error",
                Fields.finite(survey.fitError()),
                "correlation",
                survey.service().correlation()));
        model.put("spell_share", survey.spellShare());
        model.put("unreplicable_share", singles == null ? 0 : singles.share());
        return model;
    }

    /** What would be chosen, and the share of the objective that it would save. */
    private static Object dryRun(ControlState state, Objective objective) {
        Survey survey = state.survey();
        Prediction.Stable chosen =
                survey == null ? null : survey.stable(state.preferred()).orElse(null);
        Prediction.Stable single =
                survey == null ? null : survey.stable(state.verdict().plan()).orElse(null);
        return Fields.object(
                "plan", Fields.of(state.preferred()),
                "predicted", chosen == null ? null : Fields.of(chosen, objective.percents()),
                "gain",
                        chosen == null || single == null
                                ? null
                                : 1 - chosen.value(objective) / single.value(objective));
    }

    static Map<String, @Nullable Object> backend(PoolView pool, Backend backend) {
        Backend.Trouble trouble = backend.trouble();

        var fields = Fields.object(
                "name",
                CopyTiming.backendName(backend.number()),
                "url",
                backend.origin().url());
        fields.put("address", backend.address().getAddress().getHostAddress());
        fields.putAll(Fields.object("up", trouble == null, "trouble", trouble == null ? null : Names.of(trouble)));
        fields.put("capacity", pool.capacity(backend));
        return fields;
    }
}
