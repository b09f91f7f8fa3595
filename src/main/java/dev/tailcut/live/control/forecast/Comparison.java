package dev.tailcut.live.control.forecast;

import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A forecast for a pool or a kind, beside what was measured on the requests that came after it, and their number.
 * Those are the requests that arrived since {@code sinceNanos}.
 *
 * @param modelled the model's prediction for the whole pool, on which the forecast drew; null without a model
 * @param forecast null without a model, and for a plan that cannot keep up
 * @param score of this forecast and the others, earlier and later
 */
public record Comparison(
        @Nullable Prediction modelled,
        @Nullable Forecast forecast,
        Score score,
        long sinceNanos,
        @Nullable Latency actual,
        int requests) {

    /** This comparison with the given latencies for the actual ones. */
    public Comparison with(double[] seconds) {
        Latency measured = seconds.length == 0 ? null : Latency.measured(seconds);
        return new Comparison(modelled, forecast, score, sinceNanos, measured, seconds.length);
    }

    /** The model's prediction, with the forecast for its latency. */
    public @Nullable Prediction predicted() {
        return forecast != null && modelled instanceof Prediction.Stable stable
                ? stable.withLatency(forecast.latency())
                : modelled;
    }

    public @Nullable Latency predictedLatency() {
        return forecast == null ? null : forecast.latency();
    }

    public Optional<Interval> interval(Objective objective) {
        return Optional.ofNullable(forecast).map(made -> made.interval(objective));
    }
}
