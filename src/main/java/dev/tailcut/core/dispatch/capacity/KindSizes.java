package dev.tailcut.core.dispatch.capacity;

import java.util.HashMap;
import java.util.Map;

/**
 * The logarithm of how many times longer each kind of request is served for than the others, so that copies of all
 * kinds can be compared. The kinds' usual times cannot tell that, since they include the very waits that are to be
 * found.
 */
final class KindSizes {
    /** A size rests on this many copies, so it takes up little of a change that all kinds share. */
    private static final int SPAN = 256;

    /**
     * A new kind's size is learned from each of this many copies. After that, only from one that follows another kind.
     */
    private static final int FIRST_COPIES = 16;

    /** With fewer copies, a size may be that of a straggler. */
    private static final int ENOUGH = 3;

    private static final class Size {
        private double log;
        private int count;
    }

    private final Map<Integer, Size> sizes = new HashMap<>();
    private int lastKind;
    private double meanLog;

    boolean isKnown(int kind) {
        return sizeOf(kind).count >= ENOUGH || sizes.size() == 1;
    }

    double logOf(int kind) {
        return sizeOf(kind).log;
    }

    /** The mean over the recent copies. */
    double meanLog() {
        return meanLog;
    }

    void forget(int kind) {
        sizes.remove(kind);
    }

    /** Takes the logarithm of how many times longer than expected a copy was served for. */
    void correct(int kind, double logError) {
        Size size = sizeOf(kind);
        if (size.count < FIRST_COPIES || kind != lastKind) {
            size.count = Math.min(SPAN, size.count + 1);
            size.log += sizes.size() == 1 ? 0 : logError / size.count;
        }
        meanLog += (size.log - meanLog) / SPAN;
        lastKind = kind;
    }

    private Size sizeOf(int kind) {
        return sizes.computeIfAbsent(kind, first -> new Size());
    }
}
