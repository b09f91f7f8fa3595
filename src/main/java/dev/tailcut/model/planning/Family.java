package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.ParallelJob;
import dev.tailcut.model.stochastic.PhaseService;
import java.util.List;
import java.util.Optional;

/**
 * The analytic solver for one family of systems. Every workload and plan belongs to exactly one family, whose formulas
 * may still not cover it.
 */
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
     * Returns the basis of the prediction that {@link #solve} would give.
     *
     * @throws UnsolvableException with the reason, if the family does not cover this workload and plan
     */
    Basis covers(Workload workload, Plan plan);

    /**
     * Predicts a workload and plan that the family {@link #covers}.
     *
     * @throws UnsolvableException if they are not covered, or the problem is too large for the limits
     */
    Prediction solve(Workload workload, Plan plan, SolverLimits limits);

    /** Returns the family's bounds and estimates for this system. Some apply even where {@link #solve} does not. */
    default List<Formula> formulas(Workload workload, Plan plan, List<Double> percents) {
        return List.of();
    }

    /**
     * Returns the basis of the prediction that {@link #solve} would give, or nothing if the family does not cover this.
     */
    default Optional<Basis> coverage(Workload workload, Plan plan) {
        try {
            return Optional.of(covers(workload, plan));
        } catch (UnsolvableException uncovered) {
            return Optional.empty();
        }
    }
}
