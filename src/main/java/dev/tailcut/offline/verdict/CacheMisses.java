package dev.tailcut.offline.verdict;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Tells cache misses from luck. Luck comes to any request alike, while a miss is the likelier the longer its URL has
 * not been asked for. So the requests that closely follow another for their URL show how common luck is.
 */
final class CacheMisses {
    /** Repeats are put in this many bands by the wait since their URL's last request. */
    private static final int BANDS = 4;
    /** A band shows misses if it is slow this many times as often as the band of the shortest waits. */
    private static final double LEAST_FACTOR = 2;
    /** It must also be this many standard deviations beyond chance, since each kind has several bands to try. */
    private static final double LEAST_DEVIATIONS = 4;

    /** First requests bunch at a file's start, where one pause may slow some. A cold cache slows more than this. */
    private static final double LEAST_COLD_SHARE = 0.5;

    private record Repeat(int request, int requestsSince) {}

    private CacheMisses() {}

    /** Returns those of one kind's slow requests that are taken for misses. Each list has one URL's, in order. */
    static BitSet among(List<List<Integer>> urls, IntPredicate slow) {
        List<Integer> byWait = urls.stream()
                .flatMap(same -> IntStream.range(1, same.size())
                        .mapToObj(i -> new Repeat(same.get(i), same.get(i) - same.get(i - 1))))
                .sorted(Comparator.comparingInt(Repeat::requestsSince))
                .map(Repeat::request)
                .toList();
        var bands = new ArrayList<List<Integer>>();
        for (int band = 0; band < BANDS; band++) {
            bands.add(byWait.subList(band * byWait.size() / BANDS, (band + 1) * byWait.size() / BANDS));
        }
        List<Integer> soonest = bands.get(0);
        var misses = new BitSet();
        List<Integer> firsts = urls.stream().map(same -> same.get(0)).toList();
        boolean cold = shareOf(firsts, slow) > LEAST_COLD_SHARE && isSlowerThan(soonest, firsts, slow);
        if (cold || bands.stream().anyMatch(band -> isSlowerThan(soonest, band, slow))) {
            bands.add(firsts);
            var random = new SplittableRandom(1);
            for (List<Integer> band : bands) {
                double byLuck = shareOf(soonest, slow) / shareOf(band, slow);
                band.stream()
                        .filter(request -> slow.test(request) && random.nextDouble() >= byLuck)
                        .forEach(misses::set);
            }
        }
        return misses;
    }

    private static boolean isSlowerThan(List<Integer> soonest, List<Integer> band, IntPredicate slow) {
        double own = shareOf(band, slow) * band.size();
        double both = own + shareOf(soonest, slow) * soonest.size();
        double part = (double) band.size() / (band.size() + soonest.size());
        return shareOf(band, slow) > LEAST_FACTOR * shareOf(soonest, slow)
                && own > both * part + LEAST_DEVIATIONS * Math.sqrt(Math.max(1, both * part * (1 - part)));
    }

    private static double shareOf(List<Integer> band, IntPredicate slow) {
        return (double) band.stream().filter(slow::test).count() / band.size();
    }
}
