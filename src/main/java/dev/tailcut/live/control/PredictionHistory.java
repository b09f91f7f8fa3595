package dev.tailcut.live.control;

import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Prediction;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The predictions made for the plan in force, oldest first. It sets one of them beside the latencies of the requests
 * that arrived <em>after</em> it was made, so that agreement is a result and not a fit.
 */
record PredictionHistory(List<Entry> made, long regimeSinceNanos) {
    /** No prediction is shown that is older than this, so that the comparison describes the present. */
    private static final long HORIZON_NANOS = TimeUnit.SECONDS.toNanos(30);

    /** Predictions are kept at least this far apart, so that a short period of refits cannot crowd out the old ones. */
    private static final long SPACING_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** At that spacing, twice the horizon, which leaves earlier predictions to fall back on in light traffic. */
    private static final int KEPT = 64;

    /** Percentiles of fewer requests than this would jump with each new one. */
    private static final int ENOUGH_REQUESTS = 50;

    /** A prediction, when it was made, and how many requests its model was fitted to. It is null without a model. */
    record Entry(long nanos, @Nullable Prediction prediction, int fitted) {}

    static PredictionHistory startingWith(long nowNanos, @Nullable Prediction prediction, int fitted) {
        return new PredictionHistory(List.of(new Entry(nowNanos, prediction, fitted)), nowNanos);
    }

    PredictionHistory with(long nowNanos, Prediction prediction, int fitted, long regimeSinceNanos) {
        var longer = new ArrayList<>(made.subList(made.size() < KEPT ? 0 : 1, made.size()));
        Entry last = made.get(made.size() - 1);
        if (last.prediction() != null && nowNanos - last.nanos() < SPACING_NANOS) {
            return this;
        }
        longer.add(new Entry(nowNanos, prediction, fitted));
        return new PredictionHistory(List.copyOf(longer), regimeSinceNanos);
    }

    /**
     * Takes the prediction from halfway through the present load, which has as much data before it as after, but none
     * older than the horizon. It takes an earlier one if too little has followed that.
     */
    Comparison compare(long nowNanos, TimingWindow window) {
        long since = nowNanos - Math.min(HORIZON_NANOS, (nowNanos - regimeSinceNanos) / 2);
        int index = 0;
        while (index < made.size() - 1
                && (made.get(index).nanos() < since || made.get(index).prediction() == null)) {
            index++;
        }
        double[] latencies = window.latenciesSince(made.get(index).nanos());
        while (index > 0 && latencies.length < (made.get(index - 1).prediction() == null ? 1 : ENOUGH_REQUESTS)) {
            latencies = window.latenciesSince(made.get(--index).nanos());
        }
        return new Comparison(
                made.get(index).prediction(),
                made.get(index).fitted(),
                latencies.length == 0 ? null : Latency.measured(latencies),
                latencies.length,
                made.get(index).nanos());
    }
}
