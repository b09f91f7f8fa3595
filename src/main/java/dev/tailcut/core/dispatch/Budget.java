package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;

/** A token bucket of backend seconds. First copies earn a share of their time, and extra copies spend theirs. */
final class Budget {
    /** The bucket holds what this many requests earn, since stragglers come in runs. */
    private static final int BURST_REQUESTS = 200;
    /** One copy that hangs until its timeout must not stop all copies for minutes. */
    private static final int MAX_DEBT_IN_BUCKETS = 20;

    private final UsualTime usual;
    private double balance;

    /** Takes the usual time of the requests that earn it. */
    Budget(UsualTime usual) {
        this.usual = usual;
    }

    boolean allowsCopy(double share) {
        return share == Plan.NO_BUDGET || (share > 0 && balance > 0);
    }

    /** Adds what was earned, or a negative time that was spent. */
    void add(double share, double seconds) {
        if (share != Plan.NO_BUDGET) {
            double capacity = Math.max(share * BURST_REQUESTS, 2) * usual.mean();
            balance = Math.max(Math.min(balance + seconds, capacity), -MAX_DEBT_IN_BUCKETS * capacity);
        }
    }
}
