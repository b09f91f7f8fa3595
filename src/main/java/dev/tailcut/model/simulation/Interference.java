package dev.tailcut.model.simulation;

/** How things outside a copy, such as neighbours or a shared database, change the time that it takes. */
@FunctionalInterface
public interface Interference {
    Interference NONE = (work, backend, now, running) -> work;

    /** The time taken by a copy that starts now. {@code running} counts the whole tier's copies, itself included. */
    double duration(double work, int backend, double now, int running);
}
