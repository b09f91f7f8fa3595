package dev.tailcut.live.control.model;

import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;

/**
 * Brings predictions that were made roughly, or by an earlier model, to the scale of a better one. Candidates are
 * simulated on the same random numbers, so they share most of their error, and one plan that was predicted both ways
 * shows it. Without this, a candidate could be listed as far better or cheaper than a plan that had beaten it.
 */
record Rescaling(double timeFactor, double costFactor) {
    static Rescaling between(Prediction worse, Prediction better, Objective objective) {
        return worse instanceof Prediction.Stable && better instanceof Prediction.Stable
                ? new Rescaling(better.value(objective) / worse.value(objective), better.cost() / worse.cost())
                : new Rescaling(1, 1);
    }

    Rescaling ofCostOnly() {
        return new Rescaling(1, costFactor);
    }

    /** The figures of each kind, and the margins, stay as they were simulated. */
    Prediction apply(Prediction prediction) {
        return prediction instanceof Prediction.Stable old
                ? new Prediction.Stable(
                        old.plan(),
                        old.basis(),
                        old.cost() * costFactor,
                        old.utilization(),
                        old.latency().times(timeFactor),
                        old.waitProbability(),
                        old.confidence(),
                        old.kinds())
                : prediction;
    }
}
