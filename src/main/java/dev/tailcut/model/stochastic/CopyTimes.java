package dev.tailcut.model.stochastic;

/** A service whose copies' times have known order statistics, which the analytic formulas need. */
public interface CopyTimes extends Service {
    /**
     * Returns the distribution of the time until {@code needed} of {@code copies} copies have ended. They start
     * together, on consecutive backends from {@code firstBackend}.
     */
    Distribution nth(int needed, int copies, int firstBackend);

    /** Whether the copies of a request are independent draws from one distribution. */
    boolean isIndependent();

    default Distribution nth(int needed, int copies) {
        return nth(needed, copies, 0);
    }

    /** Returns the distribution of a single copy's time. */
    default Distribution alone() {
        return nth(1, 1);
    }

    default TailShape tailShape() {
        return TailShape.of(alone(), 0);
    }
}
