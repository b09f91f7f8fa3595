package dev.tailcut.live.proxy.api;

/** How a request ended, as its client saw it. */
public enum Result {
    /** A backend's answer that is not ranked as a failure. */
    ANSWERED,
    /** A backend's error, because no copy did better. */
    BACKEND_ERROR,
    /** The backend broke off in the middle of the body. */
    CUT_SHORT,
    /** 502: no backend responded. */
    NO_RESPONSE,
    /** 503: the queue was too long, or too slow. */
    QUEUE_FULL,
    /** 503: tailcut itself was short of connections or memory. */
    OVER_LIMIT,
    /** 404: no pool serves the host and path. */
    NO_ROUTE,
    /** 504: no backend answered in time. */
    TIMEOUT,
    /** The request was malformed, too large or too slow in coming. */
    BAD_REQUEST,
    /** The client closed or reset before the response ended. */
    CLIENT_LEFT
}
