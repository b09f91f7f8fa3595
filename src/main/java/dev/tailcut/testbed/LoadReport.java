package dev.tailcut.testbed;

import java.util.List;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/**
 * What an open-loop client saw. Latencies are measured from each request's planned start, and cover the requests that
 * succeeded or timed out.
 */
public final class LoadReport {
    /** The tail's mean is taken over this many percentiles, which is finer than the requests of a light run. */
    private static final int TAIL_STEPS = 1_000;

    private final Histogram micros = new Histogram(3);
    private long ok;
    private long errorResponses;
    private long timeouts;
    private long broken;

    /** How a request ended. */
    public enum Outcome {
        OK,
        /** A status of 400 or more. */
        ERROR_RESPONSE,
        TIMEOUT,
        /** The connection could not be made, or closed before the response ended. */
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

    /** A report of this one's requests and the other's together. */
    public LoadReport plus(LoadReport other) {
        var both = new LoadReport();
        for (LoadReport part : List.of(this, other)) {
            both.micros.add(part.micros);
            both.ok += part.ok;
            both.errorResponses += part.errorResponses;
            both.timeouts += part.timeouts;
            both.broken += part.broken;
        }
        return both;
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

    /** The mean of the slowest 5%, which in light traffic is far steadier than a percentile. */
    public double tailMean() {
        return IntStream.range(0, TAIL_STEPS)
                .mapToDouble(step -> percentile(95 + 5 * (step + 0.5) / TAIL_STEPS))
                .average()
                .orElseThrow();
    }

    public double percentile(double percent) {
        return micros.getValueAtPercentile(percent) / 1e6;
    }
}
