package dev.tailcut.testbed;

/** A clock in seconds that runs tasks, on one thread. It is an event loop for a live tier, or else virtual time. */
public interface Timers {
    double now();

    /** Runs the task at the given time, unless the returned action is run first. */
    Runnable at(double seconds, Runnable task);
}
