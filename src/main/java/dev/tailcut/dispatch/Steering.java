package dev.tailcut.dispatch;

import java.util.List;

/** What a controller can see of a scheduler and do to it. */
public interface Steering {
    Occupancy occupancy();

    /** The backends, by their numbers. */
    List<Member> members();

    /**
     * Sets the plan for every request that has not started yet, queued ones included.
     *
     * @param probeShare the share of requests to run as probes where slots are plentiful: their copies start together
     *     and run to the end, which shows the tail and the correlation that the plan itself may hide
     */
    void steer(Plan plan, double probeShare);

    /** Lets a backend run so many copies at once, within its configured slots. Those it is running carry on. */
    void limit(int backend, int copies);

    /** The mean time of a copy that runs to its end, which a plan that cancels cannot see but its budget needs. */
    void expectCopySeconds(double mean);
}
