package dev.tailcut.core.dispatch;

/** What becomes of a second or later copy that finds no free slot. */
public enum Spares {
    /** It keeps its place in line, and runs even after the answer. */
    ALWAYS,
    /** It keeps its place in line, and is dropped when the answer comes. */
    UNTIL_ANSWERED,
    /** It takes only a slot that no first copy is waiting for, and is dropped when the answer comes. */
    IDLE_ONLY
}
