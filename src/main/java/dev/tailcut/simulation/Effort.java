package dev.tailcut.simulation;

/**
 * How long to simulate. A run goes on in batches until the 95% confidence intervals of the mean and of the percentiles
 * up to the 99th are narrow enough, or the batches run out.
 *
 * @param precision the half-width that is narrow enough, as a share of the value
 */
public record Effort(int batchRequests, int minBatches, int maxBatches, double precision) {
    /** For one answer that a person is waiting for. */
    public static final Effort THOROUGH = new Effort(100_000, 10, 200, 0.007);
    /** For each of many candidates. */
    public static final Effort SURVEY = new Effort(40_000, 10, 50, 0.015);

    private static final int FIXED_BATCHES = 10;

    public static Effort exactly(long requests) {
        return new Effort((int) Math.max(1, requests / FIXED_BATCHES), FIXED_BATCHES, FIXED_BATCHES, 0);
    }
}
