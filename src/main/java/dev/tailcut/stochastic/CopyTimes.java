package dev.tailcut.stochastic;

/** A service in which each copy has a time of its own, so that formulas can ask for their order statistics. */
public interface CopyTimes extends Service {
    /** The time until {@code needed} copies have ended, of so many that start together on consecutive backends. */
    Distribution nth(int needed, int copies, int firstBackend);

    /** Whether the copies of a request are independent draws from one distribution. */
    boolean isIndependent();

    default Distribution nth(int needed, int copies) {
        return nth(needed, copies, 0);
    }

    default Distribution alone() {
        return nth(1, 1);
    }

    default TailShape tailShape() {
        return TailShape.of(alone(), 0);
    }
}
