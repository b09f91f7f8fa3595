package dev.tailcut.control;

import dev.tailcut.planning.Latency;
import dev.tailcut.planning.Prediction;
import org.jspecify.annotations.Nullable;

/**
 * A prediction for the plan in force, beside what was measured on the requests that came after it, and their number.
 * Those are the requests that arrived since {@code sinceNanos}.
 */
public record Comparison(
        @Nullable Prediction predicted, @Nullable Latency actual, int requests, long sinceNanos) {
    /** The predicted latency. It is null without a model, and for a plan that cannot keep up. */
    public @Nullable Latency predictedLatency() {
        return predicted instanceof Prediction.Stable stable ? stable.latency() : null;
    }
}
