package dev.tailcut.planning;

import dev.tailcut.simulation.Effort;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.CopyTimes;
import dev.tailcut.stochastic.Product;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A question for the offline commands.
 *
 * @param requests how many to simulate, or null to go on until the result is precise
 * @param correlationUnknown whether the service came from a trace without pairs; its copies are then independent here
 * @param notes what the reader should know about how the scenario was understood
 */
public record Scenario(
        Workload workload,
        PlanSpace plans,
        Objective objective,
        Slo slo,
        Solver solver,
        long seed,
        @Nullable Integer requests,
        boolean correlationUnknown,
        List<String> notes) {

    public Predictor predictor(ComputeBudget computeBudget) {
        return new Predictor(
                solver,
                requests == null ? computeBudget : computeBudget.withEffort(Effort.exactly(requests)),
                seed,
                objective);
    }

    /** Under processor sharing a copy takes its time from every other request, so the objective holds its price. */
    public Optional<Prediction.Stable> best(List<Prediction> candidates) {
        return Ranking.best(candidates, objective, workload.machines().shared() ? 0 : Ranking.TOLERANCE);
    }

    public Scenario atRate(double rate) {
        return new Scenario(
                workload.atRate(rate), plans, objective, slo, solver, seed, requests, correlationUnknown, notes);
    }

    /** The other extreme for a service whose correlation is unknown. Only the simulator can take it. */
    public Scenario fullyCorrelated() {
        Workload alike = workload.withService(Product.fullyCorrelated((CopyTimes) workload.service()));
        return new Scenario(alike, plans, objective, slo, Solver.SIMULATION, seed, requests, false, List.of());
    }
}
