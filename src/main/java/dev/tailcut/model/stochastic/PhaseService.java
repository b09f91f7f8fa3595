package dev.tailcut.model.stochastic;

/** A service that is the absorption time of a Markov chain, which the exact solvers can take. */
public interface PhaseService extends CopyTimes {
    /** Returns the number of phases without building the matrices, so that a solver can refuse before it allocates. */
    int phases();

    int classCount();

    PhaseType phaseType();
}
