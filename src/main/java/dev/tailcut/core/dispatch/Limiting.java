package dev.tailcut.core.dispatch;

/** What the scheduler does about backends that have fewer workers than slots. */
public enum Limiting {
    /** It takes the slots on trust. */
    OFF,
    /** It learns their limits, but only reports them. */
    WATCH,
    /** It learns their limits, and keeps the rest of the requests in its own queue. */
    ENFORCE
}
