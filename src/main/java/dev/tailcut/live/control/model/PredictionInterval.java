package dev.tailcut.live.control.model;

import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import org.jspecify.annotations.Nullable;

/**
 * The range in which a plan's long-run latency lies, given a prediction of it. It needs no further simulation.
 *
 * <p>A model knows a percentile about as well as the requests that it was fitted to measure it, and the simulation adds
 * the noise of its own requests. To that is added the error of the model's form. That has a usual size, and is taken
 * to be larger if the requests that came afterwards have missed the prediction by more than chance explains.
 */
public final class PredictionInterval {
    /** The deviations either side of a normal mean that hold nine values in ten. */
    private static final double DEVIATIONS = 1.645;

    /** The usual error of the model's form, as a share. It is set by {@code loadtest/auto-virtual intervals}. */
    private static final double FORM_ERROR = 0.04;

    private PredictionInterval() {}

    /**
     * Returns the predicted objective, with its interval.
     *
     * @param fitted how many requests the model was fitted to
     * @param actual of the {@code measured} requests that came after the prediction, or null if none has
     */
    public static Interval of(
            Prediction.Stable prediction, int fitted, @Nullable Latency actual, int measured, Objective objective) {
        Latency latency = prediction.latency();
        double value = objective.of(latency);
        Prediction.Confidence simulated = prediction.confidence();
        double variance = 1.0 / Math.max(1, fitted) + (simulated == null ? 0 : 1.0 / simulated.requests());
        double spread = DEVIATIONS * Math.sqrt(variance);
        double miss = actual == null ? 0 : Math.log(objective.of(actual) / value);
        double chance = actual == null
                ? 0
                : shift(latency, objective, Math.signum(miss) * Math.sqrt(variance + 1.0 / measured));
        double unexplained = Math.sqrt(Math.max(0, miss * miss - chance * chance));
        return new Interval(
                value,
                value / widening(shift(latency, objective, -spread), miss < 0 ? unexplained : 0),
                value * widening(shift(latency, objective, spread), miss > 0 ? unexplained : 0));
    }

    private static double widening(double noise, double unexplained) {
        return Math.exp(Math.hypot(noise, FORM_ERROR) + unexplained);
    }

    /** The logarithm of how far the objective moves, if its sample is off by so many deviations of one request. */
    private static double shift(Latency latency, Objective objective, double deviations) {
        Double percent = objective.percent();
        if (percent == null) {
            return Double.isNaN(latency.deviation()) ? 0 : deviations * latency.deviation() / latency.mean();
        }
        // On the scale of log odds, a shifted percentile stays between 0 and 100.
        double share = percent / 100;
        double odds = share / (1 - share) * Math.exp(deviations / Math.sqrt(share * (1 - share)));
        return Math.log(latency.percentile(100 - 100 / (1 + odds)) / latency.percentile(percent));
    }
}
