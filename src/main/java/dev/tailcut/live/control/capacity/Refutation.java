package dev.tailcut.live.control.capacity;

/**
 * Watches the copies that go beyond a limit for proof that it is too low. Such a copy should wait for a worker, and so
 * seldom be quick after that wait. This is a cumulative sum of the log-likelihood ratio of "often quick" to "seldom".
 */
final class Refutation {
    /** The share of quick copies under a true limit: at most a decile, with those whose wait was misjudged. */
    private static final double QUICK_IF_TRUE = 0.1;

    /** The share if there is no wait. It is about this for exponential times, and higher for any steadier service. */
    private static final double QUICK_IF_FALSE = 0.5;

    /** Six quick copies in a row pass this. A true limit does so about once in 50,000 copies beyond it. */
    private static final double PROOF = 9;

    private double sum;

    void add(boolean quick) {
        sum = Math.max(
                0, sum + Math.log(quick ? QUICK_IF_FALSE / QUICK_IF_TRUE : (1 - QUICK_IF_FALSE) / (1 - QUICK_IF_TRUE)));
    }

    /** Whether the limit has been refuted. If so, the watch begins anew. */
    boolean claimProof() {
        boolean proved = sum > PROOF;
        sum = proved ? 0 : sum;
        return proved;
    }
}
