package dev.tailcut.model.trace;

import dev.tailcut.core.kinds.RequestLine;
import org.jspecify.annotations.Nullable;

/**
 * One copy in a trace, or one request in a log. Times are in seconds, and an instant that is not known is NaN.
 *
 * @param identity equal for copies that ask for the same thing: those of one request in a trace, and in a log those
 *     of one service, method, host, whole URL (or label) and status. It is {@link #UNKNOWN} if the file does not tell
 * @param start when the backend was sent the copy
 * @param finished false if {@code seconds} is only a lower bound
 * @param backend an index into {@link History#backends}, or {@link #NO_BACKEND}
 * @param status 0 if it is not known
 * @param line the method, the host, and the start of the path and query, as far as they were logged; or null if the
 *     file has neither method nor URL. {@link Reading#gaps} says which parts were assumed
 * @param kind the name of its kind if the file gives one, and otherwise empty
 * @param service the service or pool whose backends could answer it, as the log names it; or empty
 */
public record RecordedCopy(
        long identity,
        double arrival,
        double start,
        double seconds,
        boolean finished,
        int backend,
        int status,
        @Nullable RequestLine line,
        String kind,
        String service) {
    public static final long UNKNOWN = 0;
    public static final int NO_BACKEND = -1;

    /**
     * Hashes a text into an identity, with FNV-1a. Among ten million texts, the chance that any two collide is a few in
     * a million. Texts of different {@code families} are different.
     */
    public static long identityOf(String text, long family) {
        long hash = (0xcbf29ce484222325L ^ family) * 0x100000001b3L;
        for (int i = 0; i < text.length(); i++) {
            hash = (hash ^ text.charAt(i)) * 0x100000001b3L;
        }
        return hash;
    }

    public double end() {
        return start + seconds;
    }

    public RecordedCopy lasting(double time) {
        return new RecordedCopy(identity, arrival, start, time, finished, backend, status, line, kind, service);
    }

    public RecordedCopy later(double shift) {
        return new RecordedCopy(
                identity, arrival + shift, start + shift, seconds, finished, backend, status, line, kind, service);
    }
}
