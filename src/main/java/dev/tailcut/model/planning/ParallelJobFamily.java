package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.paralleljobs.StationQueue;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.AcyclicPhases;
import dev.tailcut.model.stochastic.ParallelJob;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;

/** Solves parallel jobs on {@link Stations} that have a queue each, by {@link StationQueue}. */
final class ParallelJobFamily implements Family {
    @Override
    public String name() {
        return "parallel-jobs";
    }

    @Override
    public Basis covers(Workload workload, Plan plan) {
        SolverConditions.requireMarkovArrivals(workload);
        SolverConditions.require(
                !plan.placement().goesByLoad()
                        || Stations.of(workload, plan).workload().backends() == 1,
                "for parallel jobs, it needs round-robin or random placement");
        return Basis.EXACT;
    }

    @Override
    public Prediction solve(Workload workload, Plan plan, SolverLimits limits) {
        Stations stations = Stations.of(workload, plan);
        Workload tier = stations.workload();
        AcyclicPhases job = ((ParallelJob) tier.service()).chain();
        var arrivals = (MarkovArrivals) tier.arrivals();
        return stations.inNodes(Prediction.ifStable(tier, plan, covers(workload, plan), job.mean(), () -> {
            StationQueue queue = plan.placement() == Placement.RANDOM
                    ? StationQueue.atRandom(arrivals, tier.backends(), job, limits)
                    : StationQueue.inTurn(arrivals, tier.backends(), job, limits);
            return new Prediction.SteadyState(
                    new Latency(queue.mean(), queue.deviation(), queue::percentile), queue.waitProbability());
        }));
    }
}
