package dev.tailcut.live.control;

import dev.tailcut.live.control.model.PredictionInterval;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A prediction for the plan in force, beside what was measured on the requests that came after it, and their number.
 * Those are the requests that arrived since {@code sinceNanos}.
 *
 * @param fitted how many requests the prediction's model was fitted to
 */
public record Comparison(
        @Nullable Prediction predicted,
        int fitted,
        @Nullable Latency actual,
        int requests,
        long sinceNanos) {
    /** The predicted latency. It is null without a model, and for a plan that cannot keep up. */
    public @Nullable Latency predictedLatency() {
        return predicted instanceof Prediction.Stable stable ? stable.latency() : null;
    }

    /** The predicted figure, with the range in which the plan's long-run figure lies nine times in ten. */
    public Optional<Interval> interval(Objective objective) {
        return predicted instanceof Prediction.Stable stable
                ? Optional.of(PredictionInterval.of(stable, fitted, actual, requests, objective))
                : Optional.empty();
    }
}
