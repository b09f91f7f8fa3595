package dev.tailcut.offline.verdict;

import dev.tailcut.core.timing.Sorting;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Why the slowest requests were slow, as shares that add up to 1.
 *
 * @param size they are as slow whenever their URL is asked for, or is not in a cache
 * @param chance they were slow for their URL, and those around them were not
 * @param spell their backend alone was slow, for a while or always
 * @param shared they came when the other backends were slow too. If the log names no backends, they came in a run
 * @param queue they spent most of their time waiting in the backend
 */
public record Causes(double size, double chance, double spell, double shared, double queue) {
    /** The slowest requests are this share of all, which brackets p99, and at least {@link #LEAST_SLOWEST}. */
    public static final double SLOWEST_SHARE = 0.02;

    private static final int LEAST_SLOWEST = 10;

    /** The slowest of the given requests. */
    static int[] slowest(Requests requests, IntStream among) {
        List<Integer> sorted = Sorting.by(
                among.boxed().toList(),
                request -> -Math.round(1e9 * requests.get(request).seconds()));
        return sorted.stream()
                .limit(Math.max(LEAST_SLOWEST, (long) (SLOWEST_SHARE * sorted.size())))
                .mapToInt(Integer::intValue)
                .toArray();
    }

    static Causes of(Requests requests, InferredCopies copies) {
        Sizes sizes = copies.sizes();
        int[] slowest = slowest(requests, IntStream.range(0, requests.count()));
        BitSet besideUnlucky = copies.besideUnlucky();
        double queue = 0;
        double size = 0;
        double shared = 0;
        double inRun = 0;
        double slowBackend = 0;
        for (int request : slowest) {
            if (2 * copies.seconds(request, 0) < requests.get(request).seconds()) {
                queue++;
            } else if (!sizes.isUnlucky(request) && requests.slowdownOf(request) > 1) {
                slowBackend++;
            } else if (!sizes.isUnlucky(request)
                    || 2 * copies.leastOfACopy(request) > requests.get(request).seconds()) {
                size++;
            } else if (copies.isSlowEverywhere(request)) {
                shared++;
            } else if (besideUnlucky.get(request)) {
                inRun++;
            }
        }
        // Some unlucky requests lie beside another by chance, as often as any request does.
        double count = slowest.length;
        double rest = count - queue - size - shared - slowBackend;
        double byChance = Math.min(0.99, (double) besideUnlucky.cardinality() / requests.count());
        double spell = Math.max(0, (inRun - byChance * rest) / (1 - byChance));
        return new Causes(
                size / count, (rest - spell) / count, (spell + slowBackend) / count, shared / count, queue / count);
    }
}
