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

    /** The first copies that are counted, of which ten are then ignored. */
    private static final int SPAN = 2_000;

    /** Room is kept for at least this long after it was last used, so that it does not flap and set off searches. */
    private static final double KEPT_SECONDS = 30;

    /** A ring of how many first copies each recent one made at its backend, and how often each number is in it. */
    private final int[] depths = new int[SPAN];

    private int[] counts = new int[2];
    private long total;
    private int copies = 1;
    private double usedSeconds;

    /** Takes a first copy that makes so many at its backend. */
    public void add(int firstCopies) {
        if (firstCopies >= counts.length) {
            counts = Arrays.copyOf(counts, 2 * firstCopies);
        }
        int place = (int) (total++ % SPAN);
        counts[depths[place]]--;
        depths[place] = firstCopies;
        counts[firstCopies]++;
    }

    public int copies(double nowSeconds) {
        int used = counts.length - 1;
        double ignored = IGNORED * (double) Math.min(total, SPAN);
        for (int deeper = counts[used]; used > 1 && deeper <= ignored; deeper += counts[used]) {
            used--;
        }
        if (used >= copies || nowSeconds - usedSeconds > KEPT_SECONDS) {
            copies = used;
            usedSeconds = nowSeconds;
        }
        return copies;
    }
}
