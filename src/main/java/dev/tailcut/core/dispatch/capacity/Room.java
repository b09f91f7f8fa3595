package dev.tailcut.core.dispatch.capacity;

import java.util.Arrays;

/**
 * How many copies at once a backend with no known limit is trusted with: as many first copies as backends have lately
 * run side by side. Had they queued, a limit would have been learned. Extra copies prove nothing, or they would make
 * room for ever more of themselves.
 */
public final class Room {
    /** The deepest one in 200 first copies are ignored, so that one burst proves nothing. */
    private static final double IGNORED = 0.005;

    /** The counts are cut to an eighth once they reach this, of which ten are ignored. */
    private static final int SPAN = 2_000;

    /** Room is kept for at least this long after it was last used, so that it does not flap and set off searches. */
    private static final double KEPT_SECONDS = 30;

    /** How many recent first copies started as the first, second and so on at their backend. */
    private double[] counts = new double[2];

    private double total;
    private int copies = 1;
    private double usedSeconds;

    /** Takes a first copy that makes so many at its backend. */
    public void add(int firstCopies) {
        if (firstCopies >= counts.length) {
            counts = Arrays.copyOf(counts, 2 * firstCopies);
        }
        counts[firstCopies]++;
        if (++total > SPAN) {
            total /= 8;
            Arrays.setAll(counts, depth -> counts[depth] / 8);
        }
    }

    public int copies(double nowSeconds) {
        int used = counts.length - 1;
        for (double deeper = counts[used]; used > 1 && deeper <= IGNORED * total; deeper += counts[used]) {
            used--;
        }
        if (used >= copies || nowSeconds - usedSeconds > KEPT_SECONDS) {
            copies = used;
            usedSeconds = nowSeconds;
        }
        return copies;
    }
}
