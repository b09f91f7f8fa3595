package dev.tailcut.planning;

/** How a prediction is made. */
public enum Solver {
    /** Exactly where that is quick, and otherwise by simulation. */
    AUTO,
    /** By formula: an exact one if there is one, and otherwise a bound or an approximation that says so. */
    EXACT,
    SIMULATION
}
