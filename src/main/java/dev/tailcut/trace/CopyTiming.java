package dev.tailcut.trace;

/**
 * The time that one copy spent at its backend, from being given a slot to the last byte of its response.
 *
 * @param backend the backend's index in its pool, from 0
 * @param atBackend the copies that the backend had when this one started, itself included
 * @param inPool the same for all backends together
 */
public record CopyTiming(int backend, long startNanos, long durationNanos, Outcome outcome, int atBackend, int inPool) {
    /** Backends go by number in traces, status and logs, since a trace holds no URLs. */
    public static String backendName(int backend) {
        return "b" + (backend + 1);
    }

    public CopyTiming lasting(long nanos) {
        return new CopyTiming(backend, startNanos, nanos, outcome, atBackend, inPool);
    }
}
