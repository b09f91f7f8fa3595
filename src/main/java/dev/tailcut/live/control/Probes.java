package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Probing;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.live.control.model.FittedKind;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.Refit;
import dev.tailcut.model.planning.Objective;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Keeps a {@link ProbePlanner} for each kind of request. One begins anew whenever its kind changes. */
final class Probes {
    private record OfKind(long sinceNanos, ProbePlanner planner) {}

    private final Map<Integer, OfKind> kinds = new HashMap<>();

    /** Takes the timings that have come since the last review. */
    void review(List<RequestTiming> timings, KindTable table) {
        kinds.entrySet().removeIf(kind -> kind.getValue().sinceNanos() != table.sinceNanos(kind.getKey()));
        timings.stream()
                .filter(request -> request.arrivalNanos() >= table.sinceNanos(request.kind()))
                .collect(Collectors.groupingBy(RequestTiming::kind))
                .forEach((number, own) -> kinds.computeIfAbsent(
                                number, first -> new OfKind(table.sinceNanos(number), new ProbePlanner()))
                        .planner()
                        .review(own));
    }

    /** The probing of each kind, to go with the plan in force. {@code pairs} are those of the whole pool. */
    Map<Integer, Probing> probing(
            Plan inForce,
            Objective objective,
            KindTable table,
            int pairs,
            double perSecond,
            @Nullable FittedModel model) {
        var probing = new HashMap<Integer, Probing>();
        kinds.forEach((number, own) -> {
            Kind kind = table.numbered(number);
            // Until the pool has pairs for a model, every kind gathers them. Then each needs only its own.
            int itsPairs = model == null || pairs < Refit.MIN_PAIRS
                    ? pairs
                    : Math.max(
                            Refit.MIN_PAIRS,
                            model.ofKind(kind).map(FittedKind::pairs).orElse(0));
            probing.put(
                    number,
                    own.planner()
                            .probing(
                                    inForce.forKind(number),
                                    objective.forKind(kind.name()),
                                    itsPairs,
                                    model != null && model.contention() > 0,
                                    perSecond));
        });
        return probing;
    }
}
