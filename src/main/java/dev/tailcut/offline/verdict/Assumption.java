package dev.tailcut.offline.verdict;

/** How to take what a log leaves open. The three give an estimate and the ends of its range. */
enum Assumption {
    /** A kind whose URLs do not repeat is slow by size, and slow requests that bunch in time are slow everywhere. */
    CAUTIOUS,
    /** A kind whose URLs do not repeat has the luck of the other kinds. */
    LIKELY,
    /**
     * A kind whose URLs do not repeat is slow by luck, and so are the first request for a URL, and a URL that varies
     * more than its kind. If the log names no backends, the unlucky requests were on slow ones, which can be avoided.
     */
    HOPEFUL
}
