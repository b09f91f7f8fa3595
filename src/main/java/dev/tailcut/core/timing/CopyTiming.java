package dev.tailcut.core.timing;

/**
 * The time that one copy spent at its backend, from being given a slot to the last byte of its response.
 *
 * @param backend the backend's index in its pool, from 0
 * @param atBackend the copies that the backend had when this one started, itself included
 * @param inPool the copies that the whole pool had when this one started, itself included
 * @param weight how many times longer than the pool's ordinary copy it was expected to take, as for its kind
 */
public record CopyTiming(
        int backend, long startNanos, long durationNanos, Outcome outcome, int atBackend, int inPool, double weight) {
    /** A copy as it is recorded, before it has been weighed. */
    public CopyTiming(int backend, long startNanos, long durationNanos, Outcome outcome, int atBackend, int inPool) {
        this(backend, startNanos, durationNanos, outcome, atBackend, inPool, 1);
    }

    /** The duration over the weight, which can be compared with that of any other copy. */
    public double normalNanos() {
        return durationNanos / weight;
    }

    /** This copy with its weight multiplied by the factor. */
    public CopyTiming weighed(double factor) {
        return new CopyTiming(backend, startNanos, durationNanos, outcome, atBackend, inPool, weight * factor);
    }
    /**
     * Returns the name of a backend in traces, status and logs, such as {@code b1}. It is a number because a trace
     * holds no URLs.
     */
    public static String backendName(int backend) {
        return "b" + (backend + 1);
    }

    /**
     * The logarithm of the normal duration in nanoseconds. Stragglers sway a mean of these far less than a mean
     * duration. A microsecond is added, so that a duration of zero stays finite.
     */
    public double logDuration() {
        return Math.log(normalNanos() + 1e3);
    }

    public CopyTiming lasting(long nanos) {
        return new CopyTiming(backend, startNanos, nanos, outcome, atBackend, inPool, weight);
    }

    public long endNanos() {
        return startNanos + durationNanos;
    }
}
