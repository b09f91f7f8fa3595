package dev.tailcut.core.dispatch;

/**
 * What the operator allows a pool's backends and its queue to hold.
 *
 * @param slots the most copies that a backend works on at once
 * @param maxOpen the most that is ever open at a backend, streams, tunnels and long polls included
 * @param overloadWaitSeconds under lasting overload, a request is refused if it would wait longer than this
 */
public record Bounds(int slots, int maxOpen, int maxQueued, double overloadWaitSeconds) {
    /** No bound but the slots and the queue's length. */
    public static Bounds of(int slots, int maxQueued) {
        return new Bounds(slots, Integer.MAX_VALUE, maxQueued, Double.POSITIVE_INFINITY);
    }
}
