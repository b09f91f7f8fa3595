package dev.tailcut.core.dispatch;

/** What the adaptive {@link Hedge} does for the kinds of request to which the plan gives one copy. */
public enum Hedging {
    /** Nothing: the plan is followed to the letter. */
    OFF,
    /** Nothing, because tailcut itself is short of processor time. */
    PAUSED,
    /** It copies only the very slowest requests. A kind that the plan does not know is hedged in full. */
    RESCUE,
    FULL;

    public boolean isOn() {
        return this == RESCUE || this == FULL;
    }
}
