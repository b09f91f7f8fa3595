package dev.tailcut.core.dispatch.pace;

/** What a copy of one kind usually takes, as the running mean and spread of the logarithm of its time. */
public final class UsualTime {
    /** Enough copies to give the mean to a few percent, and few enough to follow a change in the whole tier soon. */
    private static final int SPAN = 64;

    /** With fewer copies than this, neither figure says what is unusual. */
    private static final int ENOUGH = 8;

    /** A time is unusual beyond this many standard deviations. */
    private static final double DEVIATIONS = 2;

    /** A normal variable's standard deviation over its mean absolute one. Stragglers sway the latter far less. */
    private static final double DEVIATION_FACTOR = 1.25;

    /** However steady the times are, a copy within a factor of about 1.3 is not unusual. */
    private static final double LEAST_MARGIN = 0.25;

    private double meanLog;
    private double meanError;
    private int count;

    public boolean isKnown() {
        return count >= ENOUGH;
    }

    public double meanLog() {
        return meanLog;
    }

    /** How far from what was expected the logarithm of a time must be, to be unusual. */
    public double margin() {
        return Math.max(LEAST_MARGIN, DEVIATIONS * DEVIATION_FACTOR * meanError);
    }

    /** Takes the logarithm of a copy's time, and of the slowdown that its backend was known to have. */
    public void add(double logSeconds, double logSlowdown) {
        count = Math.min(count + 1, SPAN);
        if (count > 1) {
            meanError += (Math.abs(logSeconds - logSlowdown - meanLog) - meanError) / (count - 1);
        }
        meanLog += (logSeconds - meanLog) / count;
    }
}
