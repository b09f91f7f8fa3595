package dev.tailcut.control;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.planning.Prediction;
import dev.tailcut.stochastic.Che;
import dev.tailcut.stochastic.MarkovArrivals;
import java.util.List;
import java.util.Optional;

/**
 * A fitted model, and what it predicts for each candidate.
 *
 * @param load the share of the slots' time that one copy of each request takes
 */
public record Survey(Che service, MarkovArrivals arrivals, double load, List<Prediction> candidates) {
    public Optional<Prediction> of(Plan plan) {
        return candidates.stream()
                .filter(candidate -> candidate.plan().equals(plan))
                .findFirst();
    }
}
