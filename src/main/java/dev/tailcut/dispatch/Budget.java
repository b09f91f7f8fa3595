package dev.tailcut.dispatch;

/**
 * A token bucket of backend seconds. First copies earn a share of their time, and extra copies spend theirs.
 *
 * <p>A copy's time is known only when it ends, so it pays a typical time up front and settles afterwards. A first copy
 * that is cancelled earns less than it would have taken, so under cancelling the bucket errs on the strict side.
 */
final class Budget {
    /** The bucket holds what so many requests earn, since stragglers come in runs. */
    private static final int BURST_REQUESTS = 200;
    /** One copy that hangs until its timeout must not stop all copies for minutes. */
    private static final int MAX_DEBT_IN_BUCKETS = 20;

    private double typicalSeconds;
    private double balance;
    private int firstCopies;

    boolean allowsCopy(double share) {
        return share == Plan.NO_BUDGET || balance > 0;
    }

    /** Returns what was paid. */
    double payAhead() {
        balance -= typicalSeconds;
        return typicalSeconds;
    }

    void earn(double share, double seconds) {
        firstCopies = Math.min(firstCopies + 1, BURST_REQUESTS);
        typicalSeconds += (seconds - typicalSeconds) / firstCopies;
        balance = Math.min(balance + share * seconds, capacity(share));
    }

    void settle(double share, double paid, double seconds) {
        balance = Math.max(balance + paid - seconds, -MAX_DEBT_IN_BUCKETS * capacity(share));
    }

    private double capacity(double share) {
        return Math.max(share * BURST_REQUESTS, 2) * typicalSeconds;
    }
}
