package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.control.guard.Hold;
import org.jspecify.annotations.Nullable;

/**
 * The plan to follow, and why in a sentence.
 *
 * @param hold why the plan has fewer copies than the model might choose, or null if nothing holds it back
 */
public record Decision(Plan plan, String reason, Hold.@Nullable Kind hold) {
    Decision(Plan plan, String reason) {
        this(plan, reason, null);
    }
}
