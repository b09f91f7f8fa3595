package dev.tailcut.core.dispatch;

/** How the copies of a request are queued and started, and what becomes of those that lose. */
public enum Policy {
    /** One copy. */
    NONE,
    /** All copies at once; losers run to the end and hold their slots. */
    NO_CANCEL,
    /** All copies at once; losers are aborted when one wins. */
    CANCEL_ON_COMPLETE,
    /** The later copies are due a delay after the first starts. */
    HEDGE,
    /** Queued at several backends; the first few to reach a slot run, and the rest are dropped. */
    PARTIAL_FORK;

    public Spares defaultSpares() {
        return this == NO_CANCEL ? Spares.ALWAYS : Spares.UNTIL_ANSWERED;
    }

    public Placement defaultPlacement() {
        return this == PARTIAL_FORK ? Placement.RANDOM : Placement.LEAST_LOADED;
    }
}
