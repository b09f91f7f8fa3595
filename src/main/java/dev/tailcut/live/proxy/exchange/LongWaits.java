package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.SECONDS;

/**
 * Learns which requests of a pool wait by design, such as long polls, watches and exports, by their {@code
 * RequestShape}.
 *
 * <p>A request is <em>long</em> if it takes many times what the pool's quick requests take. If its backend meanwhile
 * answers promptly something that was sent later, then the backend is neither frozen nor slow as a whole. Each shape
 * has a score, which such requests raise and ordinary ones lower, and it is long while that is positive. A long request
 * still holds a slot, until the scheduler has seen one of its shape take no worker.
 *
 * <p>Event loops share this without a lock. Each entry is one word, and a lost update only delays what is learned.
 */
final class LongWaits {
    /** What is known of a shape. */
    enum Habit {
        /** None of its requests has ended yet, and new shapes are rare here. It may be anything, an export too. */
        UNKNOWN,
        ORDINARY,
        /** Its requests are long, and may be keeping a worker busy. */
        LONG,
        /** Its requests are long, and their backend does not work on them meanwhile. */
        WAITS;

        boolean isLong() {
            return this == LONG || this == WAITS;
        }
    }

    /** Far more than the sorts of request that a site has. A new shape replaces an ordinary one in the same place. */
    private static final int SHAPES = 4_096;

    /**
     * No request is long before this. A shorter one ties up little, and may well be a straggler that a copy would beat.
     */
    private static final long LEAST_LONG_NANOS = SECONDS.toNanos(1);

    /** A long request takes this many times the lowest decile of the pool's times, which few ordinary ones do. */
    private static final int LONG_FACTOR = 10;

    /** A shape that is known to be ordinary needs this many times as long again, since it is probably a straggler. */
    private static final int ORDINARY_FACTOR = 5;

    /** A long request raises the score by this, and an ordinary one lowers it by 1, so one long in five tips it. */
    private static final int LONG_STEP = 4;

    /** The score's bounds. A shape stops waiting after eight ordinary requests, and begins after five long ones. */
    private static final int HIGHEST_SCORE = 8;

    private static final int LOWEST_SCORE = -16;

    /** The decile moves by these factors at a slower and at a quicker time. They balance when a tenth are quicker. */
    private static final float DECILE_UP = 1.005f;

    private static final float DECILE_DOWN = 0.956f;

    /** Once this share of requests have a new shape, as with slugs, too many would go uncopied for being unknown. */
    private static final float COMMONLY_NEW = 0.05f;

    /** That share is a running mean over about this many requests, so that one new shape hardly moves it. */
    private static final float NEW_SHARE_SPAN = 200;

    private static final int SCORE_BITS = 0xff;
    private static final int LEAVES_BACKEND_FREE = 0x100;
    private static final int IN_USE = 0x200;
    private static final int EVER_PASSED = 0x400;
    private static final int SHAPE_BITS = ~0x7ff;

    private final int[] entries = new int[SHAPES];

    /** The kinds' usual times cannot stand in for this, since it decides which requests are counted in them. */
    private float decileNanos;

    private float newShare;

    Habit habitOf(int shape) {
        int entry = entryOf(shape);
        if (entry == 0) {
            return newShare < COMMONLY_NEW ? Habit.UNKNOWN : Habit.ORDINARY;
        }
        return (byte) entry <= 0 ? Habit.ORDINARY : (entry & LEAVES_BACKEND_FREE) == 0 ? Habit.LONG : Habit.WAITS;
    }

    /**
     * Whether a request that is still unanswered after the given time is long, if others can pass it.
     */
    boolean isOverdue(int shape, long nanos) {
        return isLong((byte) entryOf(shape) <= LOWEST_SCORE / 2 ? nanos / ORDINARY_FACTOR : nanos);
    }

    /** Records that an overdue request was passed by a later one. */
    void passed(int shape) {
        update(shape, LONG_STEP, EVER_PASSED);
    }

    /** Records that an overdue request took no worker. */
    void waited(int shape) {
        update(shape, 0, LEAVES_BACKEND_FREE);
    }

    /** Records that requests which were thought to wait have kept a backend's workers busy. */
    void worked(int shape) {
        if (entryOf(shape) != 0) {
            entries[indexOf(shape)] &= ~LEAVES_BACKEND_FREE;
        }
    }

    /**
     * Records that a request was answered.
     *
     * @param passed whether its backend meanwhile answered promptly something that was sent later
     */
    void answered(int shape, long nanos, boolean passed) {
        int entry = entryOf(shape);
        boolean known = entry != 0;
        if (!isLong(nanos)) {
            newShare += ((known ? 0 : 1) - newShare) / NEW_SHARE_SPAN;
            update(shape, -1, 0);
        } else if (!known || (byte) entry > 0) {
            update(shape, LONG_STEP, passed ? EVER_PASSED : 0);
        } else if (passed) {
            // One stall of a shared database makes many ordinary requests long at once, so these count for little.
            update(shape, 1, EVER_PASSED);
        }
        // Where nothing ever passes the long requests, it is the decile that is out of date.
        if (!habitOf(shape).isLong() || (entryOf(shape) & EVER_PASSED) == 0) {
            decileNanos = decileNanos == 0
                    ? (float) nanos
                    : decileNanos * ((float) nanos < decileNanos ? DECILE_DOWN : DECILE_UP);
        }
    }

    boolean isLong(long nanos) {
        return decileNanos > 0 && nanos > LEAST_LONG_NANOS && (float) nanos > LONG_FACTOR * decileNanos;
    }

    /** The shape's entry, or 0 if it has none. */
    private int entryOf(int shape) {
        int entry = entries[indexOf(shape)];
        return (entry & SHAPE_BITS) == (mix(shape) & SHAPE_BITS) ? entry : 0;
    }

    private void update(int shape, int step, int flags) {
        int index = indexOf(shape);
        int own = entryOf(shape);
        // A crawler's stream of new shapes must not displace one that is known to wait.
        if (own == 0 && step < 0 && (byte) entries[index] > 0) {
            return;
        }
        int score = Math.max(LOWEST_SCORE, Math.min(HIGHEST_SCORE, (byte) own + step));
        int next = (mix(shape) & SHAPE_BITS)
                | IN_USE
                | flags
                | (own & (LEAVES_BACKEND_FREE | EVER_PASSED))
                | (score & SCORE_BITS);
        // Most requests change nothing, and a write would take the line from the other loops' caches.
        if (next != entries[index]) {
            entries[index] = next;
        }
    }

    private static int indexOf(int shape) {
        return mix(shape) & (SHAPES - 1);
    }

    /** Spreads a shape's bits by Fibonacci hashing. */
    private static int mix(int shape) {
        int mixed = shape * 0x9e3779b9;
        return mixed ^ (mixed >>> 16);
    }
}
