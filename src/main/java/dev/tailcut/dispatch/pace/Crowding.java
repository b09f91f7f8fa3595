package dev.tailcut.dispatch.pace;

/**
 * How much a copy is slowed by the others at its backend, as a power of their number: 0 where they run side by side,
 * and 1 where they wait for one worker. It is the slope of a running regression of the one logarithm on the other.
 */
public final class Crowding {
    /** Enough copies to give the slope to about a tenth, on a tier where backends often have several. */
    private static final int SPAN = 512;

    /** The slope starts at 1, which is the safe side. That counts for about as much as ten copies that had company. */
    private static final double PRIOR = 5;

    private int count;
    private double meanLogDepth;
    private double variance;
    private double covariance;
    private double power = 1;

    public double power() {
        return power;
    }

    /**
     * Takes the logarithms of the copies at a backend when one started, and of its time over what was expected alone.
     */
    public void add(double logDepth, double logRatio) {
        count = Math.min(count + 1, SPAN);
        meanLogDepth += (logDepth - meanLogDepth) / count;
        double deviation = logDepth - meanLogDepth;
        variance += (deviation * deviation - variance) / count;
        covariance += (deviation * logRatio - covariance) / count;
        power = Math.max(0, Math.min(1, (count * covariance + PRIOR) / (count * variance + PRIOR)));
    }
}
