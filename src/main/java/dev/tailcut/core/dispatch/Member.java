package dev.tailcut.core.dispatch;

/**
 * The backend that has a given number in the scheduler.
 *
 * @param generation how many backends have had the number before it, which tells a newcomer from one that left
 * @param healthy false also for a backend that has left, until another takes its number
 * @param weight the operator's
 */
public record Member(int generation, boolean healthy, int weight) {}
