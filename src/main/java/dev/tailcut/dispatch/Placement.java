package dev.tailcut.dispatch;

/** How a backend is chosen among those that could take a copy. */
public enum Placement {
    /** The one with the fewest copies; ties are broken at random. */
    LEAST_LOADED,
    RANDOM,
    ROUND_ROBIN
}
