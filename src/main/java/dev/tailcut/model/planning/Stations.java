package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.ParallelJob;

/**
 * A tier for parallel jobs, restated as a tier without replication. A station is a node, or under replication a pair of
 * nodes. It acts as one backend whose service time is the whole job's, including the race between the pair. A node
 * without a partner stays idle.
 *
 * @param nodes the original workload, whose backends are nodes
 * @param asked the original plan
 * @param workload the restated workload, whose backends are stations
 */
record Stations(Workload nodes, Plan asked, Workload workload) {
    static Stations of(Workload nodes, Plan plan) {
        int each = nodes.copies(plan);
        ParallelJob job = ((ParallelJob) nodes.service()).onNodes(each);
        return new Stations(
                nodes, plan, nodes.withBackends(nodes.backends() / each, 1).withService(job));
    }

    /**
     * Returns the one-copy plan for the stations. A job is dispatched as it arrives and waits at its station, except
     * under least-loaded placement, which keeps one central queue.
     */
    Plan plan() {
        Policy queues = asked.placement().goesByLoad() ? Policy.NONE : Policy.PARTIAL_FORK;
        return Plan.of(queues, 1).withPlacement(asked.placement(), false);
    }

    /** Converts a prediction for the stations into a prediction whose cost and loads are counted in nodes. */
    Prediction inNodes(Prediction found) {
        double cost = found.cost() * nodes.copies(asked);
        return found instanceof Prediction.Stable stable
                ? new Prediction.Stable(
                        asked,
                        found.basis(),
                        cost,
                        found.utilization(),
                        stable.latency(),
                        stable.waitProbability(),
                        stable.confidence(),
                        stable.kinds())
                : new Prediction.Unstable(
                        asked, found.basis(), cost, found.utilization(), nodes.load() / found.utilization());
    }
}
