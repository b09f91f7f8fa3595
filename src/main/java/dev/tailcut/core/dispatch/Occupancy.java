package dev.tailcut.core.dispatch;

/**
 * How busy a scheduler is at one instant.
 *
 * @param arrivals requests submitted so far, refused ones included and long ones left out
 * @param queued requests with no copy started
 * @param backends one more than the highest number that a backend has had
 * @param slots those of the healthy backends, within their limits
 */
public record Occupancy(long arrivals, int queued, int busySlots, int backends, int healthyBackends, long slots) {}
