package dev.tailcut.planning;

/** How a prediction is made. */
public enum Solver {
    /** Exactly where that is quick, and otherwise by simulation. */
    AUTO,
    EXACT,
    SIMULATION
}
