package dev.tailcut.live.control.capacity;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import java.util.HashMap;
import java.util.Map;

/**
 * Follows how many times longer each kind of request takes than the others, so that copies of all kinds can be
 * compared.
 *
 * <p>The logarithm of a time is taken as the pool's level plus its kind's weight. The level moves quickly and the
 * weights slowly. So a tier that slows as a whole shows in the weighed times, and a change in the mix does not.
 */
final class KindWeights {
    /** The level follows about this many copies. */
    private static final int LEVEL_SPAN = 16;

    /** A weight follows this many of its kind's copies, so it takes up about 6% of a change in the level. */
    private static final int WEIGHT_SPAN = 256;

    private final Map<Integer, RunningMean> logWeights = new HashMap<>();
    private final RunningMean level = new RunningMean(LEVEL_SPAN);

    /** Learns from a request, and returns the weight of its kind. While only one kind has been seen, that is 1. */
    double weigh(RequestTiming request) {
        RunningMean weight = logWeights.computeIfAbsent(request.kind(), first -> new RunningMean(WEIGHT_SPAN));
        if (!request.copies().isEmpty() && request.copies().get(0).outcome() == Outcome.OK) {
            double logDuration = request.copies().get(0).logDuration();
            weight.add(logWeights.size() == 1 || level.count() == 0 ? 0 : logDuration - level.get());
            // A new kind's first copies say more of the kind than of the pool.
            if (weight.count() >= LEVEL_SPAN || logWeights.size() == 1) {
                level.add(logDuration - weight.get());
            }
        }
        return Math.exp(weight.get());
    }
}
