package dev.tailcut.simulation;

/** What stands between a copy's own work and the time that it takes. */
@FunctionalInterface
public interface Interference {
    Interference NONE = (work, backend, now, running) -> work;

    /** The time taken by a copy that starts now, when so many are running in the whole tier, itself included. */
    double duration(double work, int backend, double now, int running);
}
