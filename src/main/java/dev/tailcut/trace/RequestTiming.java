package dev.tailcut.trace;

import java.util.List;

/**
 * The timings of one request, recorded together once its last copy has ended. Instants count from the start of the
 * run.
 *
 * @param latencyNanos from arrival to the answer's last byte or to the deadline; {@link #NO_LATENCY} for a request
 *     that failed, streamed or lost its client
 */
public record RequestTiming(
        long request, long arrivalNanos, long latencyNanos, boolean replicable, List<CopyTiming> copies) {
    public static final long NO_LATENCY = -1;

    public RequestTiming withCopies(List<CopyTiming> others) {
        return new RequestTiming(request, arrivalNanos, latencyNanos, replicable, others);
    }
}
