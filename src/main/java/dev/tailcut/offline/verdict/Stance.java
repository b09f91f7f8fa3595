package dev.tailcut.offline.verdict;

/** How to take what a log leaves open. The three give an estimate and the ends of its range. */
enum Stance {
    /**
     * A kind whose URLs do not repeat is slow by size, and slow requests that bunch in time are slow everywhere. Where
     * the backends may be of several services, each is judged alone.
     */
    CAUTIOUS,
    /** A kind whose URLs do not repeat has the luck of the other kinds. */
    LIKELY,
    /**
     * A kind whose URLs do not repeat is slow by luck, and so are a cache miss, and a URL that varies more than its
     * kind. If the log names no backends, the unlucky requests were on slow ones, which can be avoided.
     */
    HOPEFUL;

    /** Behind one address, slow requests that bunch in time may as well be those of one machine among many. */
    boolean takesBunchesForShared(Pool pool) {
        return pool.tellsBackendsApart() || this == CAUTIOUS;
    }

    /** Whether each of the pool's backends is taken for a service of its own. */
    boolean keepsBackendsApart(Pool pool) {
        return this == CAUTIOUS && pool.mayBeSeveral();
    }
}
