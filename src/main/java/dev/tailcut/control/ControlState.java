package dev.tailcut.control;

import dev.tailcut.control.model.FittedModel;
import dev.tailcut.dispatch.Plan;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the loop has decided and found, as of one instant.
 *
 * @param preferred the plan that it has chosen, which only in a dry run is not the one in force
 * @param probeShare the most that probes may add to the backends' work
 * @param workers for each backend, the most copies that it can be serving at once
 * @param room the copies at once that a backend with no known limit is trusted with
 * @param model the newest, or null before there is a model
 */
public record ControlState(
        Verdict verdict,
        Plan preferred,
        double probeShare,
        List<Integer> workers,
        int room,
        @Nullable FittedModel model,
        Counts counts) {

    /** Totals since the loop began. */
    public record Counts(long planChanges, long refits, long failures, long fallbacks, double solverSeconds) {}
}
