package dev.tailcut.live.proxy.api;

import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.live.net.BackendAddress;
import org.jspecify.annotations.Nullable;

/**
 * Where one request went, and where its time went.
 *
 * @param backend the winner's, or null if no copy won
 * @param firstBackend the first copy's, or null if none started
 * @param winner the winner's number, from 1, or 0 if no copy won
 * @param notCopied null if it had an extra copy, or no copy at all
 * @param phases consecutive, so that together they are its whole time
 */
public record Journey(
        @Nullable BackendAddress backend,
        @Nullable BackendAddress firstBackend,
        int copies,
        int winner,
        @Nullable NotCopied notCopied,
        Phases phases) {
    /** The parts of a request's time, in order. The last three are the winner's, or else the first copy's. */
    public enum Phase {
        /** Gathering the request's body. */
        UPLOAD,
        /** Waiting for a slot. */
        QUEUE,
        /** From the start of the first copy to that of the winner. */
        DELAY,
        CONNECT,
        /** From sending the request to the response's head. */
        WAIT,
        /** The response's body, at the pace of the backend or of the client. */
        RECEIVE
    }

    /** The length of each phase. */
    public static final class Phases {
        /** The end of a phase that the request did not get through. */
        public static final long UNFINISHED = Long.MAX_VALUE;

        private static final Phase[] ALL = Phase.values();

        private final long[] micros = new long[ALL.length];
        private final long totalMicros;

        /** @param endsNanos when each phase ended, in order. Those that are left out are unfinished */
        public Phases(long startNanos, long nowNanos, long... endsNanos) {
            long before = 0;
            for (int i = 0; i < micros.length; i++) {
                long end = Math.min(nowNanos, i < endsNanos.length ? endsNanos[i] : UNFINISHED);
                micros[i] = Math.max(0, (end - startNanos) / 1_000 - before);
                before += micros[i];
            }
            totalMicros = before;
        }

        @SuppressWarnings("EnumOrdinal") // The phases are declared in the order in which they happen.
        public long micros(Phase phase) {
            return micros[phase.ordinal()];
        }

        public long totalMicros() {
            return totalMicros;
        }
    }

    /** That of a request which the scheduler never took. */
    public static Journey nowhere(long startNanos, long nowNanos) {
        return new Journey(null, null, 0, 0, null, new Phases(startNanos, nowNanos));
    }
}
