package dev.tailcut.core.dispatch;

/** The order in which waiting requests get their first copies. */
public enum QueueOrder {
    ARRIVAL,
    /** By arrival plus a multiple of the kind's usual time, so that quick requests pass dear ones, but not for ever. */
    SHORTEST
}
