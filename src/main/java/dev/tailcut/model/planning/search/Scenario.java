package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.Predictor;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.CopyTimes;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.Product;
import dev.tailcut.model.stochastic.Service;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The input of the offline commands: a workload, the plans to consider, and how to judge them.
 *
 * @param requests how many requests to simulate, or null to go on until the result is precise
 * @param correlationUnknown whether the service came from a trace without pairs of copies; {@code workload} then takes
 *     the copies as independent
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

    /**
     * Returns the best stable candidate. Under processor sharing that is simply the lowest objective: a copy slows
     * every other request on its backend, so the objective already includes its cost.
     */
    public Optional<Prediction.Stable> best(List<Prediction> candidates) {
        return Ranking.best(candidates, objective, workload.machines().shared() ? 0 : Ranking.TOLERANCE);
    }

    /** Returns the plans to predict. */
    public List<Plan> candidates() {
        return plans.candidates(workload, objective, plans.singleCopy());
    }

    public Scenario atRate(double rate) {
        return new Scenario(
                workload.atRate(rate), plans, objective, slo, solver, seed, requests, correlationUnknown, notes);
    }

    /**
     * Returns this scenario with fully correlated copies, the opposite extreme for a service whose correlation is
     * unknown. Only the simulator can predict it.
     */
    public Scenario fullyCorrelated() {
        Workload alike = workload.withService(fullyCorrelated(workload.service()));
        return new Scenario(alike, plans, objective, slo, Solver.SIMULATION, seed, requests, false, List.of());
    }

    private static Service fullyCorrelated(Service service) {
        if (service instanceof Mix mix) {
            return new Mix(mix.parts().stream()
                    .map(part -> new Mix.Part(
                            part.number(),
                            part.name(),
                            part.share(),
                            part.replicableShare(),
                            fullyCorrelated(part.service())))
                    .toList());
        }
        return service instanceof CopyTimes times ? Product.fullyCorrelated(times) : service;
    }
}
