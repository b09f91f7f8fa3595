package dev.tailcut.model.planning;

import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.simulation.Effort;

/**
 * How much computation one prediction may use.
 *
 * @param effort how long a simulation runs
 * @param quickWork the multiply-adds that the exact solver may use under {@link Solver#AUTO}
 * @param fullWork the multiply-adds that the exact solver may use under {@link Solver#EXACT}
 */
public record ComputeBudget(Effort effort, double quickWork, double fullWork) {
    /** The budget for a single prediction that a person is waiting for. */
    public static final ComputeBudget THOROUGH = new ComputeBudget(new Effort(100_000, 10, 200, 0.007), 1e10, 2e11);
    /** The budget for each prediction of a search over many plans, loads or sizes. */
    public static final ComputeBudget SEARCH = new ComputeBudget(new Effort(40_000, 10, 50, 0.015), 3e9, 2e11);

    /** Puts 700 requests beyond p99, which gives it to within a few percent. */
    public static final int ONLINE_REQUESTS = 70_000;

    /** The budget for each of the best candidates of a refit, which runs beside live traffic. */
    public static final ComputeBudget ONLINE = new ComputeBudget(Effort.exactly(ONLINE_REQUESTS), 2e7, 1e9);

    /** The most states of a Markov chain under {@link Solver#EXACT}: about as many as fit in a gibibyte. */
    private static final long MAX_STATES = 2_000_000;
    /**
     * The least work that a Markov chain takes for each state. Under {@link Solver#AUTO}, a chain with more states than
     * the budget pays for at this rate is not started.
     */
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
