package dev.tailcut.planning;

import dev.tailcut.dispatch.Placement;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.ParallelJob;

/**
 * A tier for parallel jobs, restated as one that does not replicate. Each node, or each pair of nodes, is a backend
 * whose service is the whole job, with its race inside. A node without a partner stays idle.
 */
record Stations(Workload nodes, Plan asked, Workload workload) {
    static Stations of(Workload nodes, Plan plan) {
        int each = nodes.copies(plan);
        ParallelJob job = ((ParallelJob) nodes.service()).onNodes(each);
        return new Stations(
                nodes, plan, nodes.withBackends(nodes.backends() / each, 1).withService(job));
    }

    /** A job is dispatched as it arrives, and waits at its station. Only least-loaded placement keeps one queue. */
    Plan plan() {
        Policy queues = asked.placement() == Placement.LEAST_LOADED ? Policy.NONE : Policy.PARTIAL_FORK;
        return Plan.of(queues, 1).withPlacement(asked.placement(), false);
    }

    /** A prediction for the stations, with its cost and its loads counted in nodes. */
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
                        stable.confidence())
                : new Prediction.Unstable(
                        asked, found.basis(), cost, found.utilization(), nodes.load() / found.utilization());
    }
}
