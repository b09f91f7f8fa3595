package dev.tailcut.model.stochastic.speeds;

import dev.tailcut.model.stochastic.KeyedRandom;

/**
 * Models noisy neighbours. A backend's time is cut into periods of {@code seconds}, and in a share of them it is slower
 * by a factor. The seed alone decides which periods, so every proxy and plan under test meets the same spells.
 */
public record SlowSpells(double seconds, double share, double factor, long seed) {
    /** Returns the factor that multiplies the time of a copy that starts now on the backend. */
    public double slowdown(int backend, double nowSeconds) {
        var random = new KeyedRandom(seed);
        // Steps of the golden ratio spread the starts of the backends' periods evenly.
        random.jumpTo((long) (nowSeconds / seconds + backend * 0.618), backend);
        return random.nextDouble() < share ? factor : 1;
    }
}
