package dev.tailcut.core.kinds;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The kinds of a running pool. Event loops classify requests and hand in samples, without a lock; one thread learns.
 */
public final class Kinds {
    /** The most samples taken between two reviews. It bounds their memory, and their cost at high rates. */
    private static final int SAMPLES_A_REVIEW = 250;

    private final KindLearner learner = new KindLearner();
    private final Queue<Sample> inbox = new ConcurrentLinkedQueue<>();
    private final AtomicInteger room = new AtomicInteger(SAMPLES_A_REVIEW);
    private volatile KindTable table = KindTable.EMPTY;

    public KindTable table() {
        return table;
    }

    /** Whether a sample would be taken, so that none is made in vain. A kind that a route names needs none. */
    public boolean wantsSampleOf(Kind kind) {
        return room.get() > 0 && (kind.number() == 0 || table.named(kind.name()).number() == 0);
    }

    public void offer(Sample sample) {
        if (room.getAndDecrement() > 0) {
            inbox.add(sample);
        }
    }

    /** Sets the names of the kinds that routes give. */
    public synchronized void setNamed(List<String> names, long nowNanos) {
        learner.setNamed(names, nowNanos);
        table = learner.table();
    }

    /** Learns from the samples that have come. It takes a few milliseconds at most. */
    public synchronized void review(long nowNanos) {
        for (Sample sample = inbox.poll(); sample != null; sample = inbox.poll()) {
            learner.add(sample, nowNanos);
        }
        room.set(SAMPLES_A_REVIEW);
        learner.lookAtNext(nowNanos);
        table = learner.table();
    }
}
