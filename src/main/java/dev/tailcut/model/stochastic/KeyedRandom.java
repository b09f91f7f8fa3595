package dev.tailcut.model.stochastic;

import org.apache.commons.rng.UniformRandomProvider;

/**
 * A SplitMix64 generator that can jump, at no cost, to the stream that belongs to a key. Keyed by request and copy, it
 * gives a copy the same time under every plan, so that plans are compared on common random numbers.
 */
public final class KeyedRandom implements UniformRandomProvider {
    private static final long GOLDEN_GAMMA = 0x9e3779b97f4a7c15L;

    private final long seed;
    private long state;

    public KeyedRandom(long seed) {
        this.seed = mix(seed + GOLDEN_GAMMA);
        this.state = this.seed;
    }

    public void jumpTo(long key, int part) {
        state = mix(mix(seed + key * GOLDEN_GAMMA) + part);
    }

    @Override
    public long nextLong() {
        state += GOLDEN_GAMMA;
        return mix(state);
    }

    private static long mix(long value) {
        long z = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
        z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
        return z ^ (z >>> 31);
    }
}
