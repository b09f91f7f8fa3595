package dev.tailcut.live.proxy.safety;

import dev.tailcut.core.kinds.Kind;
import org.jspecify.annotations.Nullable;

/**
 * What the answers to one shape or kind of request have shown.
 *
 * <p>Event loops update the counts without a lock, since a lost update only delays what is learned, and most requests
 * change none. The dispute is guarded by the lock of its {@link Findings}.
 */
final class AnswerHistory {
    /**
     * Answers that show whether a backend forbids copies, and whether the request waits by design, before any is sent.
     */
    private static final int WATCHED = 10;

    /** A backend's word holds until so many answers in a row have come without it. */
    private static final int FORBIDDEN_FOR_ANSWERS = 1_000;

    /** Copies must agree so many times on a redirect or a client error before it wins at once. */
    private static final int TRUSTED = 8;

    /** Trust lost when another copy gave a better answer. Sixteen agreements restore it. */
    private static final int SETBACK = 16;

    /** The least trust, so that it returns soon after the cause of the disagreements is gone. */
    private static final int LEAST_TRUST = -64;

    final int shape;
    final Kind kind;

    volatile @Nullable Dispute dispute;

    /** Until when its copies are taken to disagree by the request's own nature. */
    volatile long disputedUntilNanos = Long.MIN_VALUE;

    /** Whether any two of its copies have agreed. */
    volatile boolean everAgreed;

    /** For redirects, for 404 and 410, and for other client errors, since agreeing on one says nothing of another. */
    private final int[] trust = new int[3];

    private volatile int forbiddenFor;
    private int answers;

    AnswerHistory(int shape, Kind kind) {
        this.shape = shape;
        this.kind = kind;
    }

    /** Returns whether this answer has begun or ended a ban. */
    boolean addAnswer(boolean forbids) {
        if (answers < WATCHED) {
            answers++;
        }
        int before = forbiddenFor;
        int after = forbids ? FORBIDDEN_FOR_ANSWERS : Math.max(0, before - 1);
        if (after != before) {
            forbiddenFor = after;
        }
        return (before == 0) != (after == 0);
    }

    boolean isForbidden() {
        return forbiddenFor > 0;
    }

    boolean isDisputed(long nowNanos) {
        return nowNanos < disputedUntilNanos;
    }

    boolean hasCutShort() {
        Dispute open = dispute;
        return open != null && open.hasCutShort();
    }

    boolean isWatched() {
        return answers >= WATCHED;
    }

    /** Records whether the other copies agreed with a redirect or a client error. */
    void addLesser(int status, boolean agreed) {
        int index = trustIndex(status);
        trust[index] = agreed ? Math.min(TRUSTED, trust[index] + 1) : Math.max(LEAST_TRUST, trust[index] - SETBACK);
    }

    boolean trusts(int status) {
        return trust[trustIndex(status)] >= TRUSTED;
    }

    boolean doubts(int status) {
        return trust[trustIndex(status)] < 0;
    }

    private static int trustIndex(int status) {
        return status < 400 ? 0 : status == 404 || status == 410 ? 1 : 2;
    }
}
