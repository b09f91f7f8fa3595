package dev.tailcut.live.control.forecast;

/**
 * How many requests have exceeded a percentile of the newest forecast at their arrival.
 *
 * @param requests all that have been scored
 * @param exceeded how many of those took longer than was forecast
 * @param recentRequests as {@code requests}, but each fades as later ones come
 */
public record Score(double percent, long requests, long exceeded, double recentRequests, double recentExceeded) {
    /** Requests fade over as many as should hold this many misses. Misses come in bursts of up to a hundred or so. */
    private static final double REMEMBERED_MISSES = 200;

    /** Fewer misses than about this many say little, so they are added to both those expected and those seen. */
    private static final double TELLING_MISSES = 10;

    /** An outage would otherwise leave the forecasts at the longest time on record for long after it. */
    private static final double LARGEST_CORRECTION = 3;

    static Score empty(double percent) {
        return new Score(percent, 0, 0, 0, 0);
    }

    /** The share of requests that should exceed the percentile. */
    public double expectedShare() {
        return 1 - percent / 100;
    }

    /** The share of the recent requests that did, or NaN before the first. */
    public double share() {
        return recentExceeded / recentRequests;
    }

    Score with(boolean missed) {
        double kept = 1 - expectedShare() / REMEMBERED_MISSES;
        int miss = missed ? 1 : 0;
        return new Score(
                percent, requests + 1, exceeded + miss, kept * recentRequests + 1, kept * recentExceeded + miss);
    }

    /**
     * The square of the recent misses that were expected over those that came. A correction lasts only while some of
     * the error does, and this leaves its cube root.
     */
    double correction() {
        double ratio = (expectedShare() * recentRequests + TELLING_MISSES) / (recentExceeded + TELLING_MISSES);
        return Math.max(1 / LARGEST_CORRECTION, Math.min(LARGEST_CORRECTION, ratio * ratio));
    }
}
