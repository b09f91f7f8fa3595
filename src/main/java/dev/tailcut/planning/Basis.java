package dev.tailcut.planning;

/** What a figure rests on. */
public enum Basis {
    EXACT,
    APPROXIMATION,
    UPPER_BOUND,
    LOWER_BOUND,
    SIMULATION
}
