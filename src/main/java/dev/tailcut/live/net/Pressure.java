package dev.tailcut.live.net;

/** How short the process is of {@link BufferMemory}. Each level adds to the measures of the one before it. */
public enum Pressure {
    NONE(0, Integer.MAX_VALUE),
    /**
     * Sockets are read in small pieces, so that a stalled stream holds a twentieth of what it would. This begins early,
     * since thousands of streams that are already open may all stall at once.
     */
    HIGH(0.25, 8 * 1024),
    /** New requests are refused, and no more of a body is held. Those in flight still have half of the memory. */
    FULL(0.5, 8 * 1024),
    /** The clients that hold most are dropped. Reads are tiny, so that the last quarter lasts until they are gone. */
    EXHAUSTED(0.75, 1024);

    private final double fromShare;
    private final int maxReadBytes;

    Pressure(double fromShare, int maxReadBytes) {
        this.fromShare = fromShare;
        this.maxReadBytes = maxReadBytes;
    }

    static Pressure at(double share) {
        if (share < FULL.fromShare) {
            return share < HIGH.fromShare ? NONE : HIGH;
        }
        return share < EXHAUSTED.fromShare ? FULL : EXHAUSTED;
    }

    public boolean isAtLeast(Pressure other) {
        return fromShare >= other.fromShare;
    }

    int maxReadBytes() {
        return maxReadBytes;
    }
}
