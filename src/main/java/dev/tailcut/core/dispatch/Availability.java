package dev.tailcut.core.dispatch;

/** Which requests a backend may be sent. */
public enum Availability {
    ALL,
    /** Only those that are pinned to it, as while it drains. */
    PINNED,
    NONE
}
