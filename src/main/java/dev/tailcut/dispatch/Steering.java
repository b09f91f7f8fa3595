package dev.tailcut.dispatch;

import java.util.List;

/** What a controller can see of a scheduler and do to it. */
public interface Steering {
    Occupancy occupancy();

    /** The backends, by their numbers. */
    List<Member> members();

    /** Sets the plan, and the probing, for every request that has not started yet, queued ones included. */
    void steer(Plan plan, Probing probing);

    /** Sets how many copies a backend may run at once, within its configured slots. Those it is running carry on. */
    void limit(int backend, int copies);

    /**
     * Keeps idle-only copies from any backend that has no limit of its own and is running this many copies already.
     * First copies are not affected.
     */
    void limitIdleCopies(int copies);

    /**
     * Gives the mean time of a copy that runs to its end, which a plan that cancels cannot see but its budget needs.
     */
    void expectCopySeconds(double mean);
}
