package dev.tailcut.testbed;

import org.HdrHistogram.Histogram;

/** What an open-loop client saw. Latencies run from each request's planned start, and include those that timed out. */
public final class LoadReport {
    private final Histogram micros = new Histogram(3);
    private long ok;
    private long errorResponses;
    private long timeouts;
    private long broken;

    /** How one request went. */
    enum Outcome {
        OK,
        /** A status of 400 or more. */
        ERROR_RESPONSE,
        TIMEOUT,
        /** No connection, or one that closed too soon. */
        BROKEN
    }

    void add(Outcome outcome, long latencyNanos) {
        switch (outcome) {
            case OK -> ok++;
            case ERROR_RESPONSE -> errorResponses++;
            case TIMEOUT -> timeouts++;
            case BROKEN -> broken++;
        }
        if (outcome == Outcome.OK || outcome == Outcome.TIMEOUT) {
            micros.recordValue(Math.max(0, latencyNanos / 1000));
        }
    }

    public long ok() {
        return ok;
    }

    public long errorResponses() {
        return errorResponses;
    }

    public long timeouts() {
        return timeouts;
    }

    public long broken() {
        return broken;
    }

    public long failed() {
        return errorResponses + timeouts + broken;
    }

    public boolean hasLatencies() {
        return micros.getTotalCount() > 0;
    }

    public double mean() {
        return micros.getMean() / 1e6;
    }

    public double percentile(double percent) {
        return micros.getValueAtPercentile(percent) / 1e6;
    }
}
