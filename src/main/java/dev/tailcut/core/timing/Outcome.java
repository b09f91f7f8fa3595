package dev.tailcut.core.timing;

import java.util.Locale;

/** How a copy ended, which says what its duration means. */
public enum Outcome {
    /** The copy ran to the end and gave a good answer, whether or not it won. */
    OK,
    /** The copy was cancelled; its duration is a lower bound. */
    CANCELLED,
    /** The copy had not answered by the request's deadline; its duration is a lower bound. */
    TIMEOUT,
    /** The copy ended in an error response or a broken connection. */
    FAILED,
    /**
     * The copy was a long upload, a long response, a tunnel or a wait by design, so its duration is not a service time.
     */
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
