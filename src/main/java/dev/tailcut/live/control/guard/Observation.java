package dev.tailcut.live.control.guard;

import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.model.planning.Objective;
import java.util.function.DoubleSupplier;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * What a guard is shown of its pool.
 *
 * @param loopSeconds gives the processor time that an event loop has used so far, on average
 * @param model the newest, or null if there is none that can be trusted
 * @param inForce the plan that requests follow
 * @param chosen the plan that the model favours, which a hold or a dry run keeps from being in force
 * @param single the plan that sends one copy
 * @param held the kind of the hold in force, or null
 * @param replaySince measures the gain of the requests since an instant, which takes some milliseconds
 */
public record Observation(
        long nowNanos,
        Occupancy occupancy,
        TimingWindow window,
        DoubleSupplier loopSeconds,
        Objective objective,
        @Nullable FittedModel model,
        Plan inForce,
        Plan chosen,
        Plan single,
        Hold.@Nullable Kind held,
        LongFunction<OneCopyReplay> replaySince) {}
