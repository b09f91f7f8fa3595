package dev.tailcut.planning;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;
import dev.tailcut.queueing.SolverLimits;
import dev.tailcut.queueing.UnsolvableException;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.ParallelJob;
import dev.tailcut.stochastic.PhaseService;
import java.util.List;
import java.util.Optional;

/** The analytic solver of one kind of system. Every workload and plan belongs to one, which may still not cover it. */
public interface Family {
    static Family of(Workload workload, Plan plan) {
        if (workload.service() instanceof ParallelJob) {
            return new ParallelJobFamily();
        }
        if (workload.machines().speeds() != null) {
            return new SpeedsFamily();
        }
        if (workload.machines().shared()) {
            return new CloningFamily();
        }
        boolean oneQueue =
                plan.policy() != Policy.PARTIAL_FORK || ForkJoinFamily.cancelsEarlyEverywhere(workload, plan);
        if (oneQueue && workload.service() instanceof PhaseService && workload.needed() == 1) {
            return new NoCancelFamily();
        }
        return plan.policy() == Policy.PARTIAL_FORK || ForkJoinFamily.actsAsOneServer(workload, plan)
                ? new ForkJoinFamily()
                : new NoCancelFamily();
    }

    String name();

    /**
     * What {@link #solve} would give.
     *
     * @throws UnsolvableException with the reason, if the family does not cover this
     */
    Basis covers(Workload workload, Plan plan);

    /** For what it {@link #covers}. It may still refuse a problem that is too large. */
    Prediction solve(Workload workload, Plan plan, SolverLimits limits);

    /** Its bounds and estimates for this system, which may apply where it has no solution. */
    default List<Formula> formulas(Workload workload, Plan plan, List<Double> percents) {
        return List.of();
    }

    default Optional<Basis> coverage(Workload workload, Plan plan) {
        try {
            return Optional.of(covers(workload, plan));
        } catch (UnsolvableException uncovered) {
            return Optional.empty();
        }
    }
}
