package dev.tailcut.core.dispatch.pace;

/** The slope of a running regression of one logarithm on another, held between 0 and 1. */
public final class RunningSlope {
    /** Enough points to give the slope to about a tenth or better. */
    private static final int SPAN = 512;

    /** The first slope counts for about as much as five points that are a factor of three from the mean. */
    private static final double PRIOR = 5;

    private final double first;
    private int count;
    private double meanX;
    private double variance;
    private double covariance;
    private double slope;

    /** Takes the slope to assume until the points show another. */
    public RunningSlope(double first) {
        this.first = first;
        slope = first;
    }

    public double slope() {
        return slope;
    }

    public double meanX() {
        return meanX;
    }

    /** Takes a point. The mean of y must be near 0. */
    public void add(double x, double y) {
        count = Math.min(count + 1, SPAN);
        meanX += (x - meanX) / count;
        double deviation = x - meanX;
        variance += (deviation * deviation - variance) / count;
        covariance += (deviation * y - covariance) / count;
        slope = Math.max(0, Math.min(1, (count * covariance + first * PRIOR) / (count * variance + PRIOR)));
    }
}
