package dev.tailcut.admin;

import dev.tailcut.control.Comparison;
import dev.tailcut.control.ControlState;
import dev.tailcut.control.Survey;
import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.net.Addresses;
import dev.tailcut.planning.Fields;
import dev.tailcut.trace.CopyTiming;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The content of {@code /status}. */
final class Status {
    private Status() {}

    static Map<String, @Nullable Object> of(PoolView pool) {
        ControlState state = pool.state();
        Comparison comparison = pool.comparison();
        Survey survey = state.survey();
        Occupancy occupancy = pool.occupancy();
        List<Double> percents = pool.percents();

        var status = Fields.object(
                "name", pool.settings().name(), "reason", state.verdict().reason());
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
        status.put("probe_share", state.probeShare());
        status.put("queued", occupancy.queued());
        status.put("busy_slots", occupancy.busySlots());
        status.put("slots", occupancy.slots());
        status.put(
                "backends",
                IntStream.range(0, pool.settings().backends().size())
                        .mapToObj(b -> backend(pool, b))
                        .toList());
        return Fields.object("pools", List.of(status));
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
        return Fields.object(
                "load",
                survey.load(),
                "arrivals",
                Fields.of(survey.arrivals()),
                "service",
                Fields.of(survey.service()));
    }

    private static Object backend(PoolView pool, int backend) {
        String url = "http://" + Addresses.format(pool.settings().backends().get(backend));
        return Fields.object("name", CopyTiming.backendName(backend), "url", url, "up", pool.isUp(backend));
    }
}
