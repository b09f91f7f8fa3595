package dev.tailcut.live.control.capacity;

import dev.tailcut.core.dispatch.Member;
import dev.tailcut.core.dispatch.Occupancy;
import java.util.List;
import java.util.function.Predicate;

/**
 * A pool as the trials of its limits see it at one tick.
 *
 * @param queuedTicks for how many consecutive ticks more requests have been waiting in tailcut than there are backends
 */
record TrialPool(List<BackendRecord> backends, List<Member> members, Occupancy occupancy, int slots, int queuedTicks) {
    static final int NONE = -1;

    /** A queue stands once it has lasted this many ticks, which a tier that keeps up seldom has. */
    private static final int TICKS_OF_A_STANDING_QUEUE = 6;

    boolean standingQueue() {
        return queuedTicks >= TICKS_OF_A_STANDING_QUEUE;
    }

    /** The first healthy backend after the given one, in a circle, that meets the condition; or {@link #NONE}. */
    int nextAfter(int last, Predicate<BackendRecord> wanted) {
        for (int step = 1; step <= members.size(); step++) {
            int backend = (last + step) % members.size();
            if (members.get(backend).healthy() && wanted.test(backends.get(backend))) {
                return backend;
            }
        }
        return NONE;
    }
}
