package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;

/**
 * Whether what is open at one backend for long, such as polls and streams, takes up its workers. Being long shows
 * nothing. Only an ordinary copy that comes beside them, or beyond the backend's limit, does: it is either answered at
 * its usual speed, or held up.
 */
final class Overtaking {
    /** After a copy of the usual speed, it takes this many slow ones to raise a doubt, since one may be a straggler. */
    private static final int SLOW_FOR_DOUBT = 2;

    /** So many slow copies in a row are no run of stragglers, nor a short pause. */
    private static final int SLOW_FOR_PROOF = 10;

    private long ended;
    private int slowInARow;

    /** When the last copy started that overtook as many holders of slots as the limit has. */
    private double overtookSeconds = Double.NEGATIVE_INFINITY;

    /** The copies that have given back their slots so far. */
    long ended() {
        return ended;
    }

    /**
     * Whether a copy that started at the given time has been overtaken by one for which there should have been no
     * worker.
     */
    boolean showsWaiting(double startSeconds) {
        return overtookSeconds > startSeconds;
    }

    /** Whether the backend is answering at its usual speed beside what holds no slot, as far as is known. */
    boolean showsSpareWorkers() {
        return slowInARow < SLOW_FOR_DOUBT;
    }

    /** Whether it has lately failed to, so that what has given up its slot is being worked on after all. */
    boolean showsWorking() {
        return slowInARow >= SLOW_FOR_PROOF;
    }

    /** What was shown before says nothing of a stream that is the backend's only one. */
    void firstStreamBegan() {
        slowInARow = SLOW_FOR_DOUBT;
    }

    /** Takes a copy that is giving back its slot. Its time counts only if it was served and its kind's is known. */
    void ended(Copy<?> copy, UsualTime usual, boolean served, int limit) {
        if (served && copy.openAtStart > Math.min(limit, copy.atBackend()) && usual.isKnown()) {
            boolean quick = Math.log(copy.seconds) < usual.logMedian() + usual.margin();
            slowInARow = quick ? 0 : Math.min(slowInARow + 1, SLOW_FOR_PROOF);
            if (quick && copy.atBackend() - (ended - copy.endedAtStart) > limit) {
                overtookSeconds = copy.startSeconds;
            }
        }
        ended++;
    }
}
