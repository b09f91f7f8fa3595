package dev.tailcut.core.dispatch.capacity;

/** What a copy found as it started, at its backend and in the whole pool. */
public final class Visit {
    /** The copies that were open somewhere, itself included, and the place in that one's departures. */
    record Crowd(int open, Departures departures, long mark) {
        Crowd(int open, Departures departures) {
            this(open, departures, departures.mark(open));
        }
    }

    final int kind;
    final double startSeconds;
    final Crowd atBackend;
    final Crowd inPool;

    /** Whether its backend was being held to fewer copies than its peers. */
    final boolean onTrial;

    Visit(int kind, double startSeconds, Crowd atBackend, Crowd inPool, boolean onTrial) {
        this.kind = kind;
        this.startSeconds = startSeconds;
        this.atBackend = atBackend;
        this.inPool = inPool;
        this.onTrial = onTrial;
    }

    /** Whether all departures since its start are still known. */
    boolean isCovered() {
        return atBackend.departures().covers(atBackend.mark())
                && inPool.departures().covers(inPool.mark());
    }

    /**
     * The fewest workers that its backend can have: one for it, and one for each earlier copy that it has overtaken.
     */
    long leastWorkers() {
        return Math.max(1, atBackend.open() - atBackend.departures().since(atBackend.mark()));
    }

    /**
     * The share of its time that it spent with a worker, if the crowd had so many and a queue behind them. The n-th
     * copy then starts when n - w others have left. The share is negative if it overtook more copies than that allows.
     */
    double servedShare(Crowd crowd, int workers, double seconds) {
        return crowd.open() <= workers
                ? 1
                : 1 - (crowd.departures().whenGone(crowd.mark(), crowd.open() - workers) - startSeconds) / seconds;
    }
}
