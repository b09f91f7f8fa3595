package dev.tailcut.core.dispatch.capacity;

/**
 * How long some of one backend's recent copies took, each over the size of its kind. It is a logistic distribution of
 * the logarithm, which has room for skewed times, and it disregards stragglers.
 */
final class ServiceTime {
    /** Until the times show their spread, most are taken to be within a factor of two of the centre. */
    private static final double FIRST_SCALE = 0.25;

    /** The network and the hosts' scheduling move the steadiest times by a few percent. */
    private static final double LEAST_SCALE = 0.03;

    /** Exponential times have about this. With 1 or more, a time of next to nothing would be the likeliest of all. */
    private static final double MOST_SCALE = 0.7;

    /** The scale is this share of the mean error, once that has been cut off at {@link #FAR_SCALES}. */
    private static final double SCALE_FOR_ERROR = 0.8;

    /** A time is far from the centre at this many scales, as one in thirty is by chance. */
    private static final double FAR_SCALES = 4;

    /** So many far times in a row, on one side, are a change and no longer stragglers. */
    private static final int FAR_IN_A_CHANGE = 3;

    /** It follows at least this many copies, and two turns of the backend, since copies that overlap vary together. */
    private static final int LEAST_SPAN = 16;

    /** The likelihood of a time that nothing explains: one copy in six, spread over a range of 3,000 to 1. */
    private static final double STRAY = 0.02;

    private double centre;
    private double scale = FIRST_SCALE;
    private int count;

    /** The far times in a row, which is negative for quick ones. */
    private int farRun;

    ServiceTime copy() {
        var copy = new ServiceTime();
        copy.centre = centre;
        copy.scale = scale;
        copy.count = count;
        return copy;
    }

    boolean isKnown() {
        return count > 0;
    }

    /** The logarithm of the typical time. */
    double centre() {
        return centre;
    }

    /** Takes a copy that made so many open at the backend. */
    void add(double logTime, int open) {
        double far = FAR_SCALES * scale;
        double error = Math.max(-far, Math.min(far, logTime - centre));
        farRun = error >= far ? Math.max(farRun, 0) + 1 : error <= -far ? Math.min(farRun, 0) - 1 : 0;
        if (count == 0 || Math.abs(farRun) == FAR_IN_A_CHANGE) {
            centre = logTime;
            count = Math.min(count + 1, 2);
            farRun = 0;
            return;
        }
        count = Math.min(count + 1, Math.max(LEAST_SPAN, 2 * open));
        centre += error / count;
        scale += (SCALE_FOR_ERROR * Math.abs(error) - scale) / count;
        scale = Math.max(LEAST_SCALE, Math.min(MOST_SCALE, scale));
    }

    /** The density of the logarithm of a copy's time, if only the given share of that time was spent with a worker. */
    double likelihood(double logTime, double servedShare) {
        if (servedShare <= 0) {
            return 0;
        }
        double tail = Math.exp(-Math.abs(logTime + Math.log(servedShare) - centre) / scale);
        return STRAY + tail / ((1 + tail) * (1 + tail) * scale * servedShare);
    }
}
