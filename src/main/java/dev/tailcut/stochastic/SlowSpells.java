package dev.tailcut.stochastic;

/**
 * Noisy neighbours: a backend's time is cut into stretches, and in a share of them it is slower by a factor. Which
 * stretches follows from the seed alone, so every proxy and plan under test meets the same ones.
 */
public record SlowSpells(double seconds, double share, double factor, long seed) {
    /** The factor on the time of a copy that starts now. */
    public double slowdown(int backend, double nowSeconds) {
        var random = new KeyedRandom(seed);
        // Each backend's stretches begin at an offset of their own.
        random.jumpTo((long) (nowSeconds / seconds + backend * 0.618), backend);
        return random.nextDouble() < share ? factor : 1;
    }
}
