package dev.tailcut.model.simulation;

/**
 * How long to simulate. A run goes on in batches until the 95% confidence intervals of the mean and of the percentiles
 * up to the 99th are narrow enough, or the batches run out.
 *
 * @param precision the half-width that is narrow enough, as a share of the value
 */
public record Effort(int batchRequests, int minBatches, int maxBatches, double precision) {
    /** Enough batches for their spread to give a confidence interval. */
    private static final int FIXED_BATCHES = 10;

    public static Effort exactly(long requests) {
        return new Effort((int) Math.max(1, requests / FIXED_BATCHES), FIXED_BATCHES, FIXED_BATCHES, 0);
    }
}
