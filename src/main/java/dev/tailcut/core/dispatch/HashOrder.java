package dev.tailcut.core.dispatch;

import java.util.Arrays;
import java.util.function.IntPredicate;

/**
 * Each key's order of the backends, by the weighted rendezvous hashing of Thaler and Ravishankar, "Using Name-Based
 * Mappings to Increase Hit Rates". It rests only on the key and on each backend's own identity and weight. So it is the
 * same everywhere, and a backend that comes or goes moves no key between two others.
 *
 * <p>Keys fall into buckets, and the head of each bucket's order is kept. A choice then costs the same in any pool.
 */
final class HashOrder {
    /** Several for each of the most backends that a pool may have. */
    private static final int BUCKET_BITS = 16;

    /** The backends that are kept for a bucket: enough for a first copy and a second, while one is down. */
    private static final int KEPT = 3;

    private long[] identities = {};
    private int[] weights = {};

    /** For each bucket, the numbers of its first backends plus 1, or 0 where that has not been worked out. */
    private int[] heads = {};

    /** Gives a backend the identity that it has on every dispatcher. One with none takes part in no order. */
    void set(int backend, long identity, int weight) {
        if (backend >= weights.length) {
            identities = Arrays.copyOf(identities, 2 * backend + 1);
            weights = Arrays.copyOf(weights, identities.length);
        }
        if (identities[backend] != mix(identity) || weights[backend] != weight) {
            identities[backend] = mix(identity);
            weights[backend] = weight;
            heads = new int[0];
        }
    }

    /** The first usable backend in the key's order, or {@link Backends#NONE}. */
    int first(long key, IntPredicate usable) {
        if (heads.length == 0) {
            heads = new int[KEPT << BUCKET_BITS];
        }
        int bucket = (int) (mix(key) >>> (Long.SIZE - BUCKET_BITS));
        int start = KEPT * bucket;
        for (int place = start; place < start + KEPT; place++) {
            if (heads[place] == 0) {
                heads[place] = 1 + best(bucket, backend -> !isKept(start, backend));
            }
            if (heads[place] == 0 || usable.test(heads[place] - 1)) {
                return heads[place] - 1;
            }
        }
        return best(bucket, usable);
    }

    private boolean isKept(int start, int backend) {
        for (int place = start; place < start + KEPT; place++) {
            if (heads[place] == backend + 1) {
                return true;
            }
        }
        return false;
    }

    /** Each backend draws an exponential time at the rate of its weight, and the shortest wins. */
    private int best(int bucket, IntPredicate usable) {
        int best = Backends.NONE;
        double shortest = Double.POSITIVE_INFINITY;
        for (int backend = 0; backend < weights.length; backend++) {
            double draw = (double) (mix(identities[backend] + bucket) >>> 11) * 0x1p-53;
            // The time is at least the draw, which rules most backends out without a logarithm.
            if (weights[backend] > 0 && draw < shortest * weights[backend]) {
                double time = -StrictMath.log1p(-draw) / weights[backend];
                if (time < shortest && usable.test(backend)) {
                    shortest = time;
                    best = backend;
                }
            }
        }
        return best;
    }

    /** The output function of Steele, Lea and Flood's SplitMix. Any change to it moves every user's keys. */
    private static long mix(long value) {
        long bits = (value + 1) * 0x9e3779b97f4a7c15L;
        bits = (bits ^ (bits >>> 30)) * 0xbf58476d1ce4e5b9L;
        bits = (bits ^ (bits >>> 27)) * 0x94d049bb133111ebL;
        return bits ^ (bits >>> 31);
    }
}
