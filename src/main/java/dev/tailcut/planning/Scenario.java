package dev.tailcut.planning;

import dev.tailcut.simulation.Effort;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.Services;
import java.util.List;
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
        Solver solver,
        long seed,
        @Nullable Integer requests,
        boolean correlationUnknown,
        List<String> notes) {

    public Predictor predictor(Patience patience) {
        return new Predictor(
                solver, requests == null ? patience : patience.withEffort(Effort.exactly(requests)), seed, objective);
    }

    public Scenario atRate(double rate) {
        var scaled = new Workload(
                workload.backends(), workload.slots(), workload.arrivals().atRate(rate), workload.service());
        return new Scenario(scaled, plans, objective, solver, seed, requests, correlationUnknown, notes);
    }

    /** The other extreme for a service whose correlation is unknown. Only the simulator can take it. */
    public Scenario fullyCorrelated() {
        var alike = new Workload(
                workload.backends(),
                workload.slots(),
                workload.arrivals(),
                Services.fullyCorrelated(workload.service()));
        return new Scenario(alike, plans, objective, Solver.SIMULATION, seed, requests, false, List.of());
    }
}
