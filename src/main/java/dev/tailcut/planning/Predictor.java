package dev.tailcut.planning;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Spares;
import dev.tailcut.queueing.UnsolvableException;
import dev.tailcut.simulation.Simulator;
import dev.tailcut.simulation.Tally;
import dev.tailcut.simulation.Workload;

/** Predicts plans with the chosen solver. All simulations use one seed, so plans meet the same luck. */
public record Predictor(Solver solver, Patience patience, long seed, Objective objective) {
    /** Throws {@link UnsolvableException} if the exact solver was asked for by name and cannot answer. */
    public Prediction predict(Workload workload, Plan plan) {
        return solver == Solver.EXACT
                ? Exact.predict(workload, plan, patience.allowance(solver))
                : predictSomehow(workload, plan);
    }

    /** Simulates whatever the exact solver cannot answer. The prediction says which was used. */
    public Prediction predictSomehow(Workload workload, Plan plan) {
        if (solver == Solver.SIMULATION || (solver == Solver.AUTO && !Exact.isFaithful(workload, plan))) {
            return simulate(workload, plan);
        }
        try {
            return Exact.predict(workload, plan, patience.allowance(solver));
        } catch (UnsolvableException beyondIt) {
            return simulate(workload, plan);
        }
    }

    private Prediction simulate(Workload workload, Plan plan) {
        double limitCost = limitCost(workload, plan);
        double demand = workload.utilization(limitCost);
        if (Prediction.saturates(demand)) {
            return new Prediction.Unstable(plan, Solver.SIMULATION, limitCost, demand, workload.load() / demand);
        }
        Tally tally = Simulator.run(workload, plan, patience.effort(), seed, objective.percents());
        return new Prediction.Stable(
                plan,
                Solver.SIMULATION,
                tally.cost(),
                workload.utilization(tally.cost()),
                new Latency(tally.mean(), tally::percentile),
                tally.waitProbability(),
                new Prediction.Confidence(tally.requests(), tally.meanMargin(), tally.percentileMargins()));
    }

    /** The cost of a request with the queue never empty, or a bound on it that already shows the plan to be stable. */
    private double limitCost(Workload workload, Plan plan) {
        double one = workload.cost(1);
        double all = Math.min(workload.cost(Math.min(plan.replicas(), workload.backends())), one * (1 + plan.budget()));
        if (plan.spares() == Spares.IDLE_ONLY) {
            return one;
        }
        boolean runsAll = plan.spares() == Spares.ALWAYS && plan.delaySeconds() == 0 && !plan.groups();
        return runsAll || all == one || !Prediction.saturates(workload.utilization(all))
                ? all
                : Simulator.saturatedCost(workload, plan, patience.effort(), seed);
    }
}
