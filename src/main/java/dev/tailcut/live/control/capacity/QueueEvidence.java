package dev.tailcut.live.control.capacity;

import dev.tailcut.core.timing.CopyTiming;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A {@link QueueingDetector} for each plausible number of workers, fed with the copies of one backend or of a whole
 * pool.
 */
final class QueueEvidence {
    /** Every number up to 16, and then steps of an eighth, which is finer than the test can tell apart. */
    private static final int[] WORKERS = IntStream.iterate(
                    1, workers -> workers <= 10_000, workers -> workers + Math.max(1, workers / 8))
            .toArray();

    /**
     * Up to this many workers, one pass is proof: the wait is large beside a copy's time, and the limit is needed soon.
     * With more, a rare run of events can pass for a queue, so the test must pass twice, on different copies.
     */
    private static final int PLAIN_WORKERS = 2;

    /** A test is made when its first control comes. */
    private final @Nullable QueueingDetector[] tests = new QueueingDetector[WORKERS.length];

    /** Takes a copy that ran to its end, in a pool of the given number of healthy backends. */
    void add(CopyTiming copy, Departures departures, int backends, boolean ofTrial) {
        double meanCopies = (double) copy.inPool() / backends;
        // A backend that holds far more than the others has usually piled them up because it is slow.
        boolean canBeCase = copy.atBackend() <= 2 * meanCopies && departures.covers(copy);
        for (int i = 0; i < WORKERS.length && WORKERS[i] < meanCopies; i++) {
            QueueingDetector test = tests[i];
            if (copy.atBackend() <= WORKERS[i]) {
                if (test == null) {
                    test = new QueueingDetector(WORKERS[i], false);
                    tests[i] = test;
                }
                test.addControl(copy, ofTrial);
            } else if (test != null && canBeCase) {
                test.offerCase(copy, departures);
            }
        }
    }

    /** The lowest limit below the given one that the newest copies have proved, or else the given one. */
    int lower(int limit) {
        for (int i = 0; i < WORKERS.length && QueueingDetector.rivalOf(WORKERS[i]) <= limit; i++) {
            QueueingDetector test = tests[i];
            if (test != null && test.hasJustPassed()) {
                if (WORKERS[i] <= PLAIN_WORKERS || test.confirms()) {
                    return QueueingDetector.rivalOf(WORKERS[i]) - 1;
                }
                tests[i] = new QueueingDetector(WORKERS[i], true);
            }
        }
        return limit;
    }
}
