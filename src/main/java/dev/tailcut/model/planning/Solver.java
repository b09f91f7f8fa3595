package dev.tailcut.model.planning;

/** How a prediction is made. */
public enum Solver {
    /** Exactly where that is quick, and otherwise by simulation. */
    AUTO,
    /** By an exact formula if there is one, and otherwise by a bound or an approximation, labelled as such. */
    EXACT,
    SIMULATION
}
