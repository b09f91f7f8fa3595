package dev.tailcut.core.dispatch;

/** How a backend is chosen among those that could take a copy. */
public enum Placement {
    /** The one with the fewest copies; ties are broken at random. */
    LEAST_LOADED,
    RANDOM,
    ROUND_ROBIN,
    /** The one that is expected to answer soonest, by its recent times and its copies. */
    FASTEST,
    /**
     * The first in the order of the request's key that is not overloaded, or else the least loaded if it has no key.
     */
    HASH;

    /** Whether, among backends that are alike, it takes the one with the fewest copies. */
    public boolean goesByLoad() {
        return this == LEAST_LOADED || this == FASTEST;
    }
}
