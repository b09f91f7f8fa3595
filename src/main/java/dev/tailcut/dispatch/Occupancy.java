package dev.tailcut.dispatch;

/**
 * How busy a scheduler is at one instant.
 *
 * @param arrivals requests submitted so far, refused ones included
 * @param queued requests with no copy started
 */
public record Occupancy(long arrivals, int queued, int busySlots, int healthyBackends, int slotsEach) {
    /** The slots of all healthy backends. */
    public long slots() {
        return (long) healthyBackends * slotsEach;
    }
}
