package dev.tailcut.dispatch.pace;

/**
 * How much of one copy's slowness carries over to its backend's next copy: 0 where stragglers come by chance, and
 * nearer 1 where backends have spells. It is the slope of a running regression of the one logarithm on the other.
 */
public final class Persistence {
    /** Enough copies to give the slope to about 0.05. */
    private static final int SPAN = 512;

    /** The slope starts at 0. That counts for about as much as five copies that were three times slower than usual. */
    private static final double PRIOR = 5;

    private int count;
    private double variance;
    private double covariance;
    private double slope;

    public double slope() {
        return slope;
    }

    /** Takes the logarithms of two consecutive copies' times at a backend, each over its kind's usual time. */
    public void add(double logBefore, double logAfter) {
        count = Math.min(count + 1, SPAN);
        variance += (logBefore * logBefore - variance) / count;
        covariance += (logBefore * logAfter - covariance) / count;
        slope = Math.max(0, Math.min(1, count * covariance / (count * variance + PRIOR)));
    }
}
