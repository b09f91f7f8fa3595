package dev.tailcut.trace;

import java.util.Locale;

/** How a copy ended, which says what its duration means. */
public enum Outcome {
    /** It ran to the end and gave a good answer, whether or not it won. */
    OK,
    /** It was aborted; the duration is a lower bound. */
    CANCELLED,
    /** It had not answered by the request's deadline; the duration is a lower bound. */
    TIMEOUT,
    /** It ended in an error response or a broken connection. */
    FAILED,
    /** It was a long upload, a long response or a tunnel, whose duration is no service time. */
    STREAMED;

    public boolean isCensored() {
        return this == CANCELLED || this == TIMEOUT;
    }

    /** Whether the duration says something about how long a backend takes to serve a copy. */
    public boolean measuresService() {
        return this == OK || isCensored();
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
