package dev.tailcut.live.control;

import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** URLs of Zipf popularity, and a cache at each backend that keeps those it was last asked for. */
final class VirtualCaches {
    private final SplittableRandom random = new SplittableRandom(1);
    private final double[] cumulative;
    private final List<LinkedHashSet<Integer>> cached;
    private final int size;
    private final double missWeight;

    VirtualCaches(int backends, int urls, int size, double missWeight) {
        this.size = size;
        this.missWeight = missWeight;
        cumulative =
                IntStream.rangeClosed(1, urls).mapToDouble(rank -> 1.0 / rank).toArray();
        Arrays.parallelPrefix(cumulative, Double::sum);
        cached = Stream.generate(LinkedHashSet<Integer>::new).limit(backends).toList();
    }

    int drawUrl() {
        return -1 - Arrays.binarySearch(cumulative, random.nextDouble(cumulative[cumulative.length - 1]));
    }

    /** Looks a URL up at a backend, and returns how many times as long as a hit that takes. */
    double lookUp(int backend, int url) {
        LinkedHashSet<Integer> cache = cached.get(backend);
        boolean hit = cache.remove(url);
        cache.add(url);
        if (cache.size() > size) {
            cache.remove(cache.iterator().next());
        }
        return hit ? 1 : missWeight;
    }
}
