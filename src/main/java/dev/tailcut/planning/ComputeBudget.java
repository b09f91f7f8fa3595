package dev.tailcut.planning;

import dev.tailcut.queueing.SolverLimits;
import dev.tailcut.simulation.Effort;

/**
 * How much computing one prediction is worth.
 *
 * @param quickWork what {@link Solver#AUTO} lets the exact solver try, in multiply-adds
 * @param fullWork what it gets when it was asked for by name
 */
public record ComputeBudget(Effort effort, double quickWork, double fullWork) {
    /** For one answer that a person is waiting for. */
    public static final ComputeBudget THOROUGH = new ComputeBudget(new Effort(100_000, 10, 200, 0.007), 1e10, 2e11);
    /** For each of many candidates or loads. */
    public static final ComputeBudget SEARCH = new ComputeBudget(new Effort(40_000, 10, 50, 0.015), 3e9, 2e11);
    /** For each finalist of a refit, beside live traffic. */
    public static final ComputeBudget ONLINE = new ComputeBudget(Effort.exactly(70_000), 2e7, 1e9);

    /** About what fits in a gibibyte. */
    private static final long MAX_STATES = 2_000_000;
    /** A chain takes at least this much work for each state, so a larger one is not worth starting. */
    private static final double WORK_PER_STATE = 1e5;

    public ComputeBudget withEffort(Effort simulation) {
        return new ComputeBudget(simulation, quickWork, fullWork);
    }

    SolverLimits limits(Solver solver) {
        return solver == Solver.EXACT
                ? new SolverLimits(MAX_STATES, fullWork)
                : new SolverLimits((long) (quickWork / WORK_PER_STATE), quickWork);
    }
}
