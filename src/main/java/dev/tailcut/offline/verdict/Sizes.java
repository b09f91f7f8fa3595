package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.Numbers;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Splits each request's time into its size, which every copy shares, and its luck. Both are logarithms, and they add
 * up.
 *
 * <p>A URL's size is the lower quartile of its times, which a few stragglers do not move. A URL that comes only once is
 * judged by the repeated ones: it gets the luck of a request that was as slow, unless lone URLs are that slow more
 * often than repeated ones are, in which case the excess is size.
 *
 * <p>The URLs of a kind run the same code on the same backends, so luck comes to all alike. Where one URL's times
 * spread much more than its kind's, the excess is size that the URL does not show, such as whose data was asked for.
 */
final class Sizes {
    /** The share of a URL's times that lie below its size. */
    static final double USUAL_RANK = 0.25;

    /** Added to every time, since a log's clock counts milliseconds and has zeros. */
    private static final double OFFSET_SECONDS = 0.001;
    /** It takes this many requests for repeated URLs, and {@link #LEAST_REPEATED_SHARE}, to judge the lone ones. */
    private static final int LEAST_REPEATED = 30;

    private static final double LEAST_REPEATED_SHARE = 0.05;
    /** Times within a quarter of each other count as equally slow. */
    private static final double ALIKE = Math.log(1.25);
    /** A request is unlucky if it took this many times the median of its URL. */
    private static final double UNLUCKY = Math.log(2);
    /** A URL with this many requests shows its own spread, which may be wider or narrower than its kind's. */
    private static final int LEAST_FOR_OWN_SPREAD = 20;
    /** Three standard deviations of the square root of a Poisson count, which is about a half whatever the count. */
    private static final double ROOT_COUNT_MARGIN = 1.5;
    /** Good luck has no long tail, so a request that seems luckier than all but this share was a small one. */
    private static final double LUCKIEST_SHARE = 0.05;

    private final Requests requests;
    private final double[] logs;
    private final double[] luck;
    private final BitSet repeated = new BitSet();
    /** For each kind, the lower quartile of its times. */
    private final double[] kindSizes;
    /** For each request, the sorted luck of its URL's requests if they are many, and otherwise of its kind's. */
    private final double[][] possibleLuck;

    private final double[] missSeconds;
    private final boolean[] repeatsInKind;

    Sizes(Requests requests, double[] seconds, Stance stance) {
        this.requests = requests;
        logs = Arrays.stream(seconds).map(Sizes::logOf).toArray();
        luck = new double[logs.length];
        int kinds = requests.kindNames().size();
        kindSizes = IntStream.range(0, kinds)
                .mapToDouble(kind -> lowerQuartile(Arrays.stream(requests.ofKind(kind))))
                .toArray();
        missSeconds = new double[kinds];
        Collection<List<Integer>> urls = measureRepeated(stance);
        urls.stream()
                .collect(Collectors.groupingBy(same -> requests.kindOf(same.get(0))))
                .forEach((kind, ofKind) -> {
                    BitSet misses = CacheMisses.among(ofKind, this::isSlowForItsUrl);
                    missSeconds[kind] = misses.isEmpty()
                            ? 0
                            : Numbers.median(misses.stream()
                                    .mapToDouble(request -> seconds[request])
                                    .toArray());
                    if (stance != Stance.HOPEFUL) {
                        misses.stream().forEach(request -> luck[request] = 0);
                        limitToSharedLuck(ofKind);
                    }
                });
        repeatsInKind = new boolean[kinds];
        int[] all = IntStream.range(0, logs.length).toArray();
        for (int kind = 0; kind < kinds; kind++) {
            int[] members = requests.ofKind(kind);
            repeatsInKind[kind] = repeatsAmong(members);
            if (repeatsInKind[kind]) {
                inferLone(members, members);
            } else if (stance == Stance.HOPEFUL) {
                lone(members).forEach(request -> luck[request] = excess(request));
            } else if (stance == Stance.LIKELY && repeatsAmong(all)) {
                inferLone(members, all);
            }
        }
        possibleLuck = new double[logs.length][];
        IntStream.range(0, kinds).forEach(kind -> shareLuck(requests.ofKind(kind)));
        urls.stream()
                .filter(same -> same.size() >= LEAST_FOR_OWN_SPREAD)
                .forEach(same ->
                        shareLuck(same.stream().mapToInt(request -> request).toArray()));
    }

    static double logOf(double seconds) {
        return Math.log(seconds + OFFSET_SECONDS);
    }

    /** Whether enough URLs repeat for an estimate. */
    boolean urlsRepeat() {
        return repeatsAmong(IntStream.range(0, logs.length).toArray());
    }

    boolean urlsRepeatIn(int kind) {
        return repeatsInKind[kind];
    }

    boolean showsMisses() {
        return Arrays.stream(missSeconds).anyMatch(seconds -> seconds > 0);
    }

    /** What a cache miss usually takes for the kind, or 0 if it shows none. */
    double missSeconds(int kind) {
        return missSeconds[kind];
    }

    /** Unlike {@link #isUnlucky}, this may hold for most of a URL's requests. */
    boolean isSlowForItsUrl(int request) {
        return luck[request] > UNLUCKY;
    }

    boolean isUnlucky(int request) {
        double[] sorted = possibleLuck[request];
        return luck[request] > sorted[(sorted.length - 1) / 2] + UNLUCKY;
    }

    /** Returns for each request the share of its kind that was luckier. Ties are broken at random. */
    double[] ranks() {
        double[] ranks = new double[logs.length];
        var random = new Random(1);
        for (int kind = 0; kind < kindSizes.length; kind++) {
            var members =
                    new ArrayList<>(Arrays.stream(requests.ofKind(kind)).boxed().toList());
            Collections.shuffle(members, random);
            members.sort(Comparator.comparingDouble(request -> luck[request]));
            for (int place = 0; place < members.size(); place++) {
                ranks[members.get(place)] = (place + 0.5) / members.size();
            }
        }
        return ranks;
    }

    /** The time that a request would take with luck of this rank. */
    double secondsAtRank(int request, double rank) {
        double[] sorted = possibleLuck[request];
        return secondsWith(request, sorted[(int) (rank * sorted.length)]);
    }

    double secondsWithLuckOf(int request, int other) {
        return secondsWith(request, luck[other]);
    }

    private double secondsWith(int request, double otherLuck) {
        return Math.max(0, Math.exp(logs[request] - luck[request] + otherLuck) - OFFSET_SECONDS);
    }

    private void shareLuck(int[] alike) {
        double[] sorted = Arrays.stream(alike)
                .mapToDouble(request -> luck[request])
                .sorted()
                .toArray();
        Arrays.stream(alike).forEach(request -> possibleLuck[request] = sorted);
    }

    /** Sets the luck of the requests whose URLs repeat, and returns those of each URL. */
    private Collection<List<Integer>> measureRepeated(Stance stance) {
        var byUrl = new HashMap<Long, List<Integer>>();
        for (int request = 0; request < logs.length; request++) {
            long identity = requests.identityOf(request);
            if (identity != RecordedCopy.UNKNOWN) {
                boolean apart = stance.keepsBackendsApart(requests.poolOf(request));
                long key = apart ? RecordedCopy.identityOf("at " + requests.backendOf(request), identity) : identity;
                byUrl.computeIfAbsent(key, absent -> new ArrayList<>(2)).add(request);
            }
        }
        byUrl.values().removeIf(same -> same.size() < 2);
        for (List<Integer> same : byUrl.values()) {
            double size = lowerQuartile(same.stream().mapToInt(request -> request));
            for (int request : same) {
                repeated.set(request);
                luck[request] = logs[request] - size;
            }
        }
        return byUrl.values();
    }

    /**
     * Cuts each URL's luck down to what chance could have dealt it from the luck of all these URLs, whether as a
     * factor, like a slow spell's, or as a number of seconds, like a pause's.
     */
    private void limitToSharedLuck(List<List<Integer>> urls) {
        List<Integer> all = urls.stream().flatMap(List::stream).toList();
        double[] factors =
                all.stream().mapToDouble(request -> luck[request]).sorted().toArray();
        double[] delays = all.stream()
                .mapToDouble(request -> Math.exp(logs[request]) - sizeSeconds(request))
                .sorted()
                .toArray();
        double best = factors[(int) (LUCKIEST_SHARE * all.size())];
        for (List<Integer> same : urls) {
            List<Integer> unluckiestFirst = same.stream()
                    .sorted(Comparator.comparingDouble(request -> -luck[request]))
                    .toList();
            for (int place = 0; place < same.size(); place++) {
                int request = unluckiestFirst.get(place);
                // So many of a URL's requests can be this unlucky only if at least this share of all are.
                double share = Math.pow(Math.max(0, Math.sqrt(place + 1) - ROOT_COUNT_MARGIN), 2) / same.size();
                int most = all.size() - 1 - (int) (share * all.size());
                double asDelay = Math.log1p(Math.max(0, delays[most]) / sizeSeconds(request));
                luck[request] = Math.max(best, Math.min(luck[request], Math.max(factors[most], asDelay)));
            }
        }
    }

    private double sizeSeconds(int request) {
        return Math.exp(logs[request] - luck[request]);
    }

    private boolean repeatsAmong(int[] some) {
        long count = Arrays.stream(some).filter(repeated::get).count();
        return count >= Math.min(LEAST_REPEATED, 0.8 * some.length) && count >= LEAST_REPEATED_SHARE * some.length;
    }

    private void inferLone(int[] members, int[] examples) {
        List<Integer> known = Arrays.stream(examples)
                .filter(repeated::get)
                .boxed()
                .sorted(Comparator.comparingDouble(this::excess))
                .toList();
        double[] knownExcess = known.stream().mapToDouble(this::excess).toArray();
        double[] loneExcess = lone(members).mapToDouble(this::excess).sorted().toArray();
        var random = new SplittableRandom(1);
        lone(members).forEach(request -> {
            double excess = excess(request);
            int from = Numbers.countBelow(knownExcess, excess - ALIKE);
            int to = Math.max(from + 1, Numbers.countBelow(knownExcess, excess + ALIKE));
            double knownShare = 1 - (double) from / knownExcess.length;
            double loneCount = loneExcess.length - Numbers.countBelow(loneExcess, excess - ALIKE);
            // An excess of lone requests counts only beyond two standard deviations.
            double expected = knownShare * loneExcess.length;
            if (random.nextDouble() * loneCount < expected + 2 * Math.sqrt(expected)) {
                int example = known.get(random.nextInt(from, to));
                luck[request] = luck[example] + Math.min(0, excess - excess(example) + ALIKE);
            }
        });
    }

    private IntStream lone(int[] some) {
        return Arrays.stream(some).filter(request -> !repeated.get(request));
    }

    /** How far a request's time lies above the usual time of its kind. */
    private double excess(int request) {
        return logs[request] - kindSizes[requests.kindOf(request)];
    }

    private double lowerQuartile(IntStream some) {
        return lowerQuartile(some.mapToDouble(request -> logs[request]));
    }

    static double lowerQuartile(DoubleStream values) {
        double[] sorted = values.sorted().toArray();
        return sorted[(int) (USUAL_RANK * (sorted.length - 1))];
    }
}
