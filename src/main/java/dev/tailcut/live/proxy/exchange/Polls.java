package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import org.jspecify.annotations.Nullable;

/**
 * Learns which {@code RequestShape}s are polled: slow to be answered, and asked for again as soon as they are. The
 * consumers of a busy queue poll so, and seldom wait for long enough for {@link LongWaits} to notice. Their times are
 * those of the events, which no copy can hasten, and a copy that loses takes a message with it.
 *
 * <p>Event loops share this without a lock. A lost update only delays what is learned.
 */
final class Polls {
    /** Far more than the sorts of slow request that a site has. A new shape replaces one that is not polled. */
    private static final int SHAPES = 1_024;

    /** A quicker answer is taken to be work, so that a load test that asks again at once still has its tail cut. */
    private static final long SLOW_NANOS = MILLISECONDS.toNanos(100);

    /**
     * A request follows an answer if it comes within this share of the usual gap between requests. Under a third of
     * those from independent clients do, by chance.
     */
    private static final double AT_ONCE = 1.0 / 3;

    /** The score's bound, which chance passes in under one request in a thousand, and the span of the usual gap. */
    private static final int SPAN = 8;

    private static final class Entry {
        private final int shape;
        private long askedNanos;
        private long gapNanos;
        private long answeredNanos;

        /** Slow answers that have only just been given, and that no request has followed yet. */
        private int unfollowed;

        /** Rises for a request that follows an answer, and falls for one that does not. */
        private int score;

        Entry(int shape, long askedNanos, long gapNanos) {
            this.shape = shape;
            this.askedNanos = askedNanos;
            this.gapNanos = gapNanos;
        }

        boolean wasJustAnswered(long nowNanos) {
            return (double) (nowNanos - answeredNanos) < AT_ONCE * (double) gapNanos;
        }
    }

    private final @Nullable Entry[] entries = new Entry[SHAPES];

    /** Takes a request, and returns whether its shape is polled. */
    boolean asked(int shape, long nowNanos) {
        Entry entry = entries[Math.floorMod(shape, SHAPES)];
        if (entry == null || entry.shape != shape) {
            return false;
        }
        boolean follows = entry.unfollowed > 0 && entry.wasJustAnswered(nowNanos);
        entry.unfollowed = follows ? entry.unfollowed - 1 : 0;
        entry.score = Math.max(-SPAN, Math.min(SPAN, entry.score + (follows ? 1 : -1)));
        entry.gapNanos += (nowNanos - entry.askedNanos - entry.gapNanos) / SPAN;
        entry.askedNanos = nowNanos;
        return entry.score > 0;
    }

    void answered(int shape, long askedNanos, long nowNanos) {
        if (nowNanos - askedNanos < SLOW_NANOS) {
            return;
        }
        int index = Math.floorMod(shape, SHAPES);
        Entry entry = entries[index];
        if (entry == null || (entry.shape != shape && entry.score <= 0)) {
            entry = new Entry(shape, nowNanos, (nowNanos - askedNanos) / SPAN);
            entries[index] = entry;
        }
        if (entry.shape == shape) {
            entry.unfollowed = entry.wasJustAnswered(nowNanos) ? entry.unfollowed + 1 : 1;
            entry.answeredNanos = nowNanos;
        }
    }
}
