package dev.tailcut.model.planning;

/** How a predicted figure was obtained. */
public enum Basis {
    EXACT,
    APPROXIMATION,
    UPPER_BOUND,
    LOWER_BOUND,
    SIMULATION
}
