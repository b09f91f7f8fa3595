package dev.tailcut.core.dispatch;

/**
 * Why a request had no extra copy. Each is shown as a word in {@code /status} and the metrics, so no name may change.
 */
public enum NotCopied {
    /** Its method, its route, its body or a one-time credential rules copies out. */
    NOT_ALLOWED,
    /** A backend has forbidden copies of such requests, or their copies have disagreed. */
    UNSAFE,
    /** It is tied to one backend, by a cookie or by its connection. */
    STICKY,
    /** Such requests are long by design, as long polls and exports are. */
    LONG_REQUEST,
    /** Such requests are slow, and are made again as soon as they are answered, as those of a queue's consumers are. */
    POLLED,
    /** Too few such requests have been answered to tell whether it is safe to copy, or slow. */
    TOO_FEW_ANSWERS,
    /** The plan sends one copy. */
    PLAN,
    /** tailcut itself is short of processor time. */
    PROXY_BUSY,
    /** No other backend is up. */
    ONE_BACKEND,
    /** It ended before a copy was due. */
    IN_TIME,
    /** No other backend had a slot to spare. */
    NO_SLOT,
    /** The pool's budget is spent. */
    BUDGET,
    /** The hedge has spent the share of the work that its wins have earned. */
    FEW_WINS,
    /** The pool's other answers were slow too, so a copy would have been as slow. */
    ALL_SLOW,
    /** Requests have been failing on every backend that they were sent to, so the pool is given relief. */
    ALL_FAILING
}
