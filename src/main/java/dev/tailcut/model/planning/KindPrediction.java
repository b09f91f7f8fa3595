package dev.tailcut.model.planning;

import dev.tailcut.model.stochastic.Mix;

/**
 * What a plan would do for one kind of request.
 *
 * @param cost the mean backend time of a request's copies, in seconds
 * @param requests how many of them were simulated
 */
public record KindPrediction(Mix.Part kind, Latency latency, double cost, long requests) {
    /** No kind may be made worse than under one copy by more than this share. */
    private static final double TOLERATED_HARM = 0.05;

    /** Harm must be this many standard errors, or one of 32 kinds would often seem harmed by chance. */
    private static final double DEVIATIONS = 3;

    /** Returns the value of the kind's own objective. */
    public double value(Objective ofPool) {
        return ofPool.forKind(kind.name()).of(latency);
    }

    /** Returns whether the kind is surely worse off than it is with one copy. */
    boolean isHarmed(KindPrediction oneCopy, Objective ofPool) {
        Double percent = ofPool.forKind(kind.name()).percent();
        double least = percent == null
                ? latency.mean() - DEVIATIONS * latency.deviation() / Math.sqrt((double) requests)
                : latency.percentile(
                        Math.max(0, percent - DEVIATIONS * Math.sqrt(percent * (100 - percent) / requests)));
        return least > (1 + TOLERATED_HARM) * oneCopy.value(ofPool);
    }

    KindPrediction plus(double seconds) {
        return new KindPrediction(kind, latency.plus(seconds), cost, requests);
    }
}
