package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;

/** A token bucket of backend seconds. First copies earn a share of their time, and extra copies spend theirs. */
final class Budget {
    /** The bucket holds what this many requests earn, since stragglers come in runs. */
    private static final int BURST_REQUESTS = 200;
    /** One copy that hangs until its timeout must not stop all copies for minutes. */
    private static final int MAX_DEBT_IN_BUCKETS = 20;

    /**
     * A late request may borrow its wait times this many times the share. One copy that meets a pause costs hundreds of
     * usual ones, and its debt would otherwise leave the next pause's requests with no copy. At a quarter, they get one
     * after a tenth of the debt.
     */
    private static final int LOAN_FACTOR = 40;

    /** Loans stop well short of the most debt, so that none is ever written off and the share holds in the long run. */
    private static final int MAX_LOAN_IN_BUCKETS = MAX_DEBT_IN_BUCKETS / 2;

    private final UsualTime usual;
    private double balance;

    /** Takes the usual time of the requests that earn it. */
    Budget(UsualTime usual) {
        this.usual = usual;
    }

    /** {@code lateSeconds} is the wait against which the request may borrow. */
    boolean allowsCopy(double share, double lateSeconds) {
        if (share == Plan.NO_BUDGET) {
            return true;
        }
        double loan = Math.min(LOAN_FACTOR * share * lateSeconds, MAX_LOAN_IN_BUCKETS * capacity(share));
        return share > 0 && balance + loan > 0;
    }

    /** Adds what was earned, or a negative time that was spent. */
    void add(double share, double seconds) {
        if (share != Plan.NO_BUDGET) {
            double capacity = capacity(share);
            balance = Math.max(Math.min(balance + seconds, capacity), -MAX_DEBT_IN_BUCKETS * capacity);
        }
    }

    private double capacity(double share) {
        return Math.max(share * BURST_REQUESTS, 2) * usual.mean();
    }
}
