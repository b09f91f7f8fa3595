package dev.tailcut.model.queueing;

import dev.tailcut.model.background.Background;
import java.util.Locale;

/**
 * The limits on the states and the work of one solve. Work is counted in multiply-adds, of which a core does about a
 * billion a second. No clock is used, so that the same problem is solved or refused alike on every machine.
 */
public final class SolverLimits {
    private final long maxStates;
    private final double maxWork;
    private double work;

    public SolverLimits(long maxStates, double maxWork) {
        this.maxStates = maxStates;
        this.maxWork = maxWork;
    }

    public boolean canAfford(double moreWork) {
        return work + moreWork <= maxWork;
    }

    /**
     * Charges the given work at once, and returns separate limits of that size, for an attempt that may be given up.
     */
    public SolverLimits reserve(double reservedWork) {
        work += reservedWork;
        return new SolverLimits(maxStates, reservedWork);
    }

    /**
     * Charges work to these limits. If they are exceeded, throws an {@link UnsolvableException} that names the task.
     */
    public void spend(double moreWork, String task) {
        Background.checkpoint();
        work += moreWork;
        if (work > maxWork) {
            throw new UnsolvableException(
                    task + " takes too long, as it does near saturation or when phase rates are far apart");
        }
    }

    public void requireStatesWithinLimit(double states) {
        if (!(states <= maxStates)) {
            String count = String.format(Locale.ROOT, states < 1e15 ? "%,.0f" : "%.1e", states);
            throw new UnsolvableException(String.format(
                    Locale.ROOT,
                    "the chain has %s states, and the limit is %,d",
                    Double.isFinite(states) ? count : "over 1e308",
                    maxStates));
        }
    }
}
