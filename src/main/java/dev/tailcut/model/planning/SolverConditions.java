package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.model.stochastic.arrivals.Poisson;

/**
 * The preconditions that several solver families share. Each check throws {@link UnsolvableException} with the reason
 * that the user is shown.
 */
final class SolverConditions {
    private SolverConditions() {}

    static void require(boolean condition, String reason) {
        if (!condition) {
            throw new UnsolvableException(reason);
        }
    }

    static void requirePlainTraffic(Workload workload, Plan plan) {
        require(
                workload.isPlain() && (workload.copies(plan) == workload.needed() || plan.budget() == Plan.NO_BUDGET),
                "it does not cover a budget, or requests that affect each other");
    }

    static void requireIdenticalBackendsWithoutDelays(Workload workload) {
        require(
                workload.service().period() == 1 && !workload.machines().hasDelays(),
                "it does not cover uneven backends or delays here");
    }

    static void requirePoisson(Workload workload) {
        require(workload.arrivals() instanceof Poisson, "it needs poisson arrivals here");
    }

    static void requireMarkovArrivals(Workload workload) {
        require(workload.arrivals() instanceof MarkovArrivals, "it needs arrivals of type poisson, bursty or map");
    }

    static String uncovered(Plan plan) {
        return "it does not cover " + plan.label() + (plan.groups() ? " in groups" : "");
    }
}
