package dev.tailcut.offline.verdict;

import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Why the slowest requests were slow, as shares that add up to 1.
 *
 * @param size they are as slow whenever their URL is asked for
 * @param chance they were slow for their URL, and those around them were not
 * @param spell they came in a run of slow requests on their backend alone
 * @param shared they came when the other backends were slow too. If the log names no backends, they came in a run
 * @param queue they spent most of their time waiting in the backend
 */
public record Causes(double size, double chance, double spell, double shared, double queue) {
    /** The slowest requests are this share of all, which brackets p99, and at least {@link #LEAST_SLOWEST}. */
    public static final double SLOWEST_SHARE = 0.02;

    private static final int LEAST_SLOWEST = 10;

    static Causes of(Requests requests, InferredCopies copies) {
        Sizes sizes = copies.sizes();
        List<Integer> slowest = IntStream.range(0, requests.count())
                .boxed()
                .sorted(Comparator.comparingDouble(
                        request -> -requests.get(request).seconds()))
                .limit(Math.max(LEAST_SLOWEST, (long) (SLOWEST_SHARE * requests.count())))
                .toList();
        BitSet besideUnlucky = copies.besideUnlucky();
        double queue = 0;
        double size = 0;
        double shared = 0;
        double inRun = 0;
        for (int request : slowest) {
            if (2 * copies.seconds(request, 0) < requests.get(request).seconds()) {
                queue++;
            } else if (!sizes.isUnlucky(request)) {
                size++;
            } else if (copies.isSlowEverywhere(request)) {
                shared++;
            } else if (besideUnlucky.get(request)) {
                inRun++;
            }
        }
        // Some unlucky requests lie beside another by chance, as often as any request does.
        double count = slowest.size();
        double rest = count - queue - size - shared;
        double byChance = Math.min(0.99, (double) besideUnlucky.cardinality() / requests.count());
        double spell = Math.max(0, (inRun - byChance * rest) / (1 - byChance));
        return new Causes(size / count, (rest - spell) / count, spell / count, shared / count, queue / count);
    }
}
