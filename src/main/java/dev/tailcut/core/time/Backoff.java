package dev.tailcut.core.time;

import java.time.Duration;

/** Exponential back-off: a pause that grows each time it is begun, up to a limit. It is told the time. */
public final class Backoff {
    private final long firstNanos;
    private final int factor;
    private final long longestNanos;
    private long lengthNanos;
    private long endNanos;

    public Backoff(Duration first, int factor, Duration longest) {
        firstNanos = first.toNanos();
        this.factor = factor;
        longestNanos = longest.toNanos();
    }

    /** Begins the next pause. */
    public void begin(long nowNanos) {
        lengthNanos = Math.min(Math.max(firstNanos, factor * lengthNanos), longestNanos);
        endNanos = nowNanos + lengthNanos;
    }

    /** Ends any pause, and makes the next as short as the first. */
    public void reset() {
        lengthNanos = 0;
    }

    public boolean isPausing(long nowNanos) {
        return lengthNanos > 0 && nowNanos - endNanos < 0;
    }

    /** The length of the newest pause, or 0 if there has been none since the last reset. */
    public long lengthNanos() {
        return lengthNanos;
    }

    /** When the newest pause ends, or ended. */
    public long endNanos() {
        return endNanos;
    }
}
