package dev.tailcut.testbed;

import dev.tailcut.stochastic.KeyedRandom;

/**
 * Noisy neighbours: each backend is ten times slower in about one stretch of two seconds in twelve. Which stretches
 * follows from the seed alone, so every proxy and plan under test meets the same ones.
 */
public final class SlowSpells {
    private static final double SPELL_SECONDS = 2;
    private static final double SHARE = 1.0 / 12;
    private static final double SLOWDOWN = 10;

    private final KeyedRandom random;

    public SlowSpells(long seed) {
        random = new KeyedRandom(seed);
    }

    /** The factor on the time of a copy that starts now. */
    public double slowdown(int backend, double nowSeconds) {
        // Each backend's stretches begin at an offset of their own.
        random.jumpTo((long) (nowSeconds / SPELL_SECONDS + backend * 0.618), backend);
        return random.nextDouble() < SHARE ? SLOWDOWN : 1;
    }
}
