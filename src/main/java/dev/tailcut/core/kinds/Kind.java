package dev.tailcut.core.kinds;

/**
 * A kind of request in one pool, such as {@code GET /api/items/{id}}. Its name holds no comma, quote or control
 * character.
 *
 * @param number from 0 to {@link #MAX}. A kind that has fallen out of use may lose its number to a new one
 */
public record Kind(int number, String name) {
    /** The most kinds of a pool besides {@link #OTHER}. It bounds the metrics' series and the work of a refit. */
    public static final int MAX = 32;

    /** The requests that are of no known kind, which at the start is all of them. */
    public static final Kind OTHER = new Kind(0, "other");
}
