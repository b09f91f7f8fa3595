package dev.tailcut.core.dispatch;

/**
 * Keeps one line of waiting requests short under overload, when a long one only adds to every wait and to the time to
 * recover.
 *
 * <p>A wait is long if it is over half of the allowed wait. Once long waits have lasted, the line is limited to the
 * length that would drain within the allowed wait, at the pace that the last request to leave it has seen.
 *
 * <p>One long wait is not enough. After a pause or a cold start, the first request to leave has waited long behind
 * almost nobody, so the line seems to stand still just when it is draining fastest.
 */
final class Admission {
    /**
     * How long the waits must have been long, in allowed waits, from the arrival of the first request that had one. By
     * default that is 3 s, in which a cold tier catches up. With more, a real overload would first build a long queue.
     */
    private static final double LASTING = 1.5;

    /** A line may always hold this many, so that a kind which yields to others is not starved by their overload. */
    private static final int LEAST_LIMIT = 4;

    /** The clients' patience follows this many that gave up, so that a few who changed their minds do not set it. */
    private static final double PATIENCE_SPAN = 32;

    /** What they showed fades in this time, since nobody gives up while the waits are short. */
    private static final double PATIENCE_FADES_IN_SECONDS = 60;

    private double longWaitsSinceSeconds = Double.POSITIVE_INFINITY;
    private int limit = Integer.MAX_VALUE;

    /** By what share the allowed wait is cut, so that it is half of what clients will put up with. */
    private double impatience;

    private double gaveUpSeconds;

    /** A new request is refused if so many are already in the line. */
    int limit() {
        return limit;
    }

    /**
     * Records that a request's first copy has started.
     *
     * @param ahead how many requests were in the line when it joined
     */
    void started(int ahead, double arrivalSeconds, double nowSeconds, double maxWaitSeconds) {
        double waited = nowSeconds - arrivalSeconds;
        double allowed = maxWaitSeconds * (1 - impatienceAt(nowSeconds));
        longWaitsSinceSeconds =
                waited > allowed / 2 ? Math.min(longWaitsSinceSeconds, arrivalSeconds) : Double.POSITIVE_INFINITY;
        limit = nowSeconds - longWaitsSinceSeconds > LASTING * allowed
                ? (int) Math.max(LEAST_LIMIT, (ahead + 1.0) * allowed / waited)
                : Integer.MAX_VALUE;
    }

    /** Records that a request has left without a copy. Those served after so long a wait are too late as well. */
    void gaveUp(double arrivalSeconds, double nowSeconds, double maxWaitSeconds) {
        double cut = Math.max(0, 1 - (nowSeconds - arrivalSeconds) / 2 / maxWaitSeconds);
        impatience = impatienceAt(nowSeconds) + (cut - impatienceAt(nowSeconds)) / PATIENCE_SPAN;
        gaveUpSeconds = nowSeconds;
    }

    private double impatienceAt(double nowSeconds) {
        return impatience * Math.max(0, 1 - (nowSeconds - gaveUpSeconds) / PATIENCE_FADES_IN_SECONDS);
    }
}
