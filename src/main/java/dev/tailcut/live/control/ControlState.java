package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.model.planning.Latency;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What the loop has decided and found, as of one instant.
 *
 * @param steered the plan in force, as it applies to each kind
 * @param preferred the plan that it has chosen, which only in a dry run is not the one in force
 * @param probeShare the most that the adaptive hedge may add to the work of any kind
 * @param workers for each backend, the most copies that it can be serving at once
 * @param room the copies at once that a backend with no known limit is trusted with
 * @param model the newest, or null before there is a model
 */
public record ControlState(
        Decision decision,
        Plan steered,
        Plan preferred,
        double probeShare,
        List<Integer> workers,
        int room,
        @Nullable FittedModel model,
        Counts counts) {

    /** Totals since the loop began. */
    public record Counts(long planChanges, long refits, long failures, long fallbacks, double solverSeconds) {}

    /** The latency that the model predicts for a kind under a plan, if it knows both. */
    public Optional<Latency> predicted(Kind kind, Plan plan) {
        return Optional.ofNullable(model)
                .flatMap(known -> known.of(plan).flatMap(whole -> known.latencyOf(kind, whole)));
    }

    /** The plan in force for the busiest kind of request, which is what is shown as the pool's. */
    public Plan busiestPlan() {
        return model == null
                ? decision.plan()
                : decision.plan().forKind(model.busiestKind().number());
    }
}
