package dev.tailcut.live.control;

import java.time.Duration;

/**
 * A token bucket of processor time for refits. Their cost grows with the kinds and the backends, and is higher on a
 * slow host. This keeps their share of a core the same in any case, by making dear refits come less often.
 */
final class RefitAllowance {
    /** At the default period of 5 s this is 5% of a core. An operator who shortens the period asks for more. */
    private static final double SECONDS_A_PERIOD = 0.25;

    /** Pays for the first few searches of a cold JVM, on which the first good plan waits. */
    private static final double MOST_SAVED_SECONDS = 2;

    /** However dear a refit was, the next waits for no more than this many periods, which is a minute by default. */
    private static final int MOST_PERIODS_OWED = 12;

    private double balanceSeconds = MOST_SAVED_SECONDS;
    private double usedSeconds;
    private long updatedNanos;

    /** Takes the processor time that all refits have used so far. */
    void update(long nowNanos, double allUsedSeconds, Duration period) {
        double earned = SECONDS_A_PERIOD * (nowNanos - updatedNanos) / period.toNanos();
        balanceSeconds = Math.max(
                -MOST_PERIODS_OWED * SECONDS_A_PERIOD,
                Math.min(MOST_SAVED_SECONDS, balanceSeconds + earned - (allUsedSeconds - usedSeconds)));
        usedSeconds = allUsedSeconds;
        updatedNanos = nowNanos;
    }

    boolean isInCredit() {
        return balanceSeconds > 0;
    }
}
