package dev.tailcut.model.trace;

/**
 * Something that a file does not tell, so that whoever judges it must assume it. A {@link Reading} lists a file's gaps.
 * Whatever it does not list was read.
 */
public enum Gap {
    /** Nothing says what was asked for. Every copy's identity is {@link RecordedCopy#UNKNOWN}. */
    NO_URL,
    /**
     * Requests are known only by a label or a route's template, such as {@code Home} or {@code /item/:id}. Copies of
     * one identity may then be of many URLs.
     */
    ONLY_LABELS,
    /** The field of paths is one that leaves the query out, so that one identity may be of many searches. */
    NO_QUERY,
    /** No method was logged, as in JMeter's results. Every request was given GET. */
    NO_METHOD,
    /** No service or pool is named. The requests may be those of one, or of several. */
    NO_SERVICE,
    /** No backend is named. */
    NO_BACKENDS,
    /** No arrival times were read, so the rate is not known. */
    NO_TIMESTAMPS,
    /** Nearly all lines have one timestamp. The rate is not known, and the history has no instants. */
    ONE_TIMESTAMP,
    /** The unit of the times was judged by their size: neither the format, the file nor the user gave it. */
    GUESSED_UNIT,
    /** The times are those of whole requests, with any wait in a queue or for a slow client, and not a backend's. */
    WHOLE_TIME
}
