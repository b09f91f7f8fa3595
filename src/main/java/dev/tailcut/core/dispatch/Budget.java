package dev.tailcut.core.dispatch;

/**
 * A token bucket of backend seconds. First copies earn a share of their time, and extra copies spend theirs.
 *
 * <p>A copy's time is known only when it ends, so it pays a typical time up front and settles afterwards.
 */
final class Budget {
    /** The bucket holds what this many requests earn, since stragglers come in runs. */
    private static final int BURST_REQUESTS = 200;
    /** One copy that hangs until its timeout must not stop all copies for minutes. */
    private static final int MAX_DEBT_IN_BUCKETS = 20;

    private double typicalSeconds;
    private double balance;
    private int firstCopies;

    boolean allowsCopy(double share) {
        return share == Plan.NO_BUDGET || (share > 0 && balance > 0);
    }

    /** The mean time of the recent first copies. */
    double typicalSeconds() {
        return typicalSeconds;
    }

    /** Pays for a copy that is starting, and returns what was paid. */
    double payAhead(double share, double seconds) {
        double paid = share == Plan.NO_BUDGET ? 0 : seconds;
        balance -= paid;
        return paid;
    }

    /**
     * Takes a first copy that ran for {@code seconds}, and would have run for {@code alone} had it not been cancelled.
     */
    void earn(double share, double seconds, double alone) {
        firstCopies = Math.min(firstCopies + 1, BURST_REQUESTS);
        typicalSeconds += (seconds - typicalSeconds) / firstCopies;
        if (share != Plan.NO_BUDGET) {
            add(share, (1 + share) * alone - seconds);
        }
    }

    void settle(double share, double paid, double seconds) {
        if (share != Plan.NO_BUDGET) {
            add(share, paid - seconds);
        }
    }

    private void add(double share, double seconds) {
        balance = Math.max(Math.min(balance + seconds, capacity(share)), -MAX_DEBT_IN_BUCKETS * capacity(share));
    }

    private double capacity(double share) {
        return Math.max(share * BURST_REQUESTS, 2) * typicalSeconds;
    }
}
