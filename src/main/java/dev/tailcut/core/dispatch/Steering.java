package dev.tailcut.core.dispatch;

import java.util.List;

/** What a controller can see of a scheduler and do to it. */
public interface Steering {
    Occupancy occupancy();

    /** The backends, by their numbers. */
    List<Member> members();

    /** The kinds of request, by their numbers. */
    List<KindRecord> kindRecords();

    /** For each backend's number, how many times as long as the pool's usual its copies now take. */
    double[] slowdowns();

    /** Sets the plan for every request that has not started yet, queued ones included. It is due at every tick. */
    void steer(Plan plan, Hedging hedging);

    /** Forgets what is known of a kind's number, which now stands for other requests, and takes some of their times. */
    void restartKind(int kind, List<Double> seconds);

    /** Whether an extra copy may go to the backend of its first. */
    boolean allowsSameBackend();

    void setLimiting(Limiting limiting);

    /** For each backend's number, the most copies that it can be serving at once: its slots, or its learned limit. */
    List<Integer> workers();

    /** The copies at once that a backend with no known limit has shown room for. */
    int room();

    /**
     * Keeps idle-only copies from any backend that has no limit of its own and is running this many copies already.
     * First copies are not affected.
     */
    void limitIdleCopies(int copies);

    /**
     * Gives the mean time of a kind's copy that runs to its end, which a plan that cancels cannot see but its budget
     * needs.
     */
    void expectCopySeconds(int kind, double mean);
}
