package dev.tailcut.core.dispatch.capacity;

import java.util.Arrays;

/** When the last copies left one backend, or a whole pool. */
final class Departures {
    /** Enough to reach back to the start of all but the slowest copies, which are then left out. */
    private static final int KEPT_FOR_EACH_COPY = 16;

    /** 512 KiB, which still covers a turn of the largest backends. */
    private static final int MOST_KEPT = 1 << 16;

    private double[] ring = new double[KEPT_FOR_EACH_COPY];
    private long count;

    /** No departure from this one on is missing, unless the ring has come round to it. */
    private long complete;

    void add(double nowSeconds) {
        ring[(int) count++ & (ring.length - 1)] = nowSeconds;
    }

    /** Marks the start of a copy that makes so many open. */
    long mark(int open) {
        if (ring.length < Math.min(MOST_KEPT, (long) KEPT_FOR_EACH_COPY * open)) {
            double[] small = ring;
            ring = new double[Math.min(MOST_KEPT, 2 * KEPT_FOR_EACH_COPY * Integer.highestOneBit(open))];
            complete = Math.max(complete, count - small.length);
            Arrays.setAll(ring, index -> small[index & (small.length - 1)]);
        }
        return count;
    }

    long since(long mark) {
        return count - mark;
    }

    /** Whether all departures since the mark are known. */
    boolean covers(long mark) {
        return mark >= complete && count - mark <= ring.length;
    }

    /** When so many copies had left since the mark, or infinity if they have not yet. */
    double whenGone(long mark, int copies) {
        long index = mark + copies - 1;
        return index < count ? ring[(int) index & (ring.length - 1)] : Double.POSITIVE_INFINITY;
    }
}
