package dev.tailcut.planning;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Spares;
import dev.tailcut.simulation.Effort;
import dev.tailcut.simulation.Simulator;
import dev.tailcut.simulation.Tally;
import dev.tailcut.simulation.Workload;

/** Predicts plans. Every simulation uses the one seed, so that plans are compared on the same luck. */
public record Predictor(Effort effort, long seed, Objective objective) {
    public Prediction predict(Workload workload, Plan plan) {
        double limitCost = limitCost(workload, plan);
        double demand = utilization(workload, limitCost);
        if (demand >= 1) {
            return new Prediction.Unstable(plan, Solver.SIMULATION, limitCost, demand, workload.load() / demand);
        }
        Tally tally = Simulator.run(workload, plan, 0, effort, seed, objective.percents());
        return new Prediction.Stable(
                plan,
                Solver.SIMULATION,
                tally.cost(),
                utilization(workload, tally.cost()),
                new Latency(tally.mean(), tally::percentile),
                tally.waitProbability(),
                new Prediction.Confidence(tally.requests(), tally.meanMargin(), tally.percentileMargins()));
    }

    /** The cost of a request with the queue never empty, or a bound on it that already shows the plan to be stable. */
    private double limitCost(Workload workload, Plan plan) {
        double one = workload.service().mean();
        double all = one * Math.min(plan.replicas(), workload.backends());
        if (plan.spares() == Spares.IDLE_ONLY) {
            return one;
        }
        boolean runsAll = plan.spares() == Spares.ALWAYS && plan.delaySeconds() == 0 && !plan.groups();
        return runsAll || all == one || utilization(workload, all) < 1
                ? all
                : Simulator.saturatedCost(workload, plan, seed);
    }

    private static double utilization(Workload workload, double cost) {
        return workload.arrivals().rate() * cost / workload.servers();
    }
}
