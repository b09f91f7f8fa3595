package dev.tailcut.live.admin;

/**
 * Names one of a pool's counters.
 *
 * @param event what is counted: one of the events here, a request's result, or a reason for having no copy
 * @param number that of the kind or the backend whose events these are, or {@link #POOL}
 */
record Counter(Enum<?> event, int number) {
    static final int POOL = -1;

    /** Counted for the pool. */
    enum Requests {
        ENDED,
        /** Those whose client waited for the response, good or bad. */
        RESPONDED,
        FAILED
    }

    /** Counted for each kind, and for the pool. */
    enum OfKind {
        /** The requests that reached a backend or timed out. */
        REQUESTS,
        /** Those that have a latency. */
        TIMED,
        /** Those that had an extra copy while the first was running. */
        COPIED,
        /** Those that such a copy answered. */
        WON_BY_A_COPY,
        FIRST_NANOS,
        EXTRA_NANOS
    }

    /** Counted for each backend. */
    enum OfBackend {
        COPIES,
        /** The copies that failed or timed out. */
        ERRORS,
        BUSY_NANOS
    }

    static Counter ofPool(Enum<?> event) {
        return new Counter(event, POOL);
    }
}
