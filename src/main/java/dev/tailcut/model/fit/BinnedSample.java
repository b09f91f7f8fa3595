package dev.tailcut.model.fit;

import dev.tailcut.model.background.Background;
import dev.tailcut.model.trace.Durations;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.DoubleStream;

/**
 * Durations gathered into bins 4% wide, and requests gathered by the bins of their copies.
 *
 * <p>A step of EM then costs the same for ten thousand requests as for ten million. Each bin keeps the mean of its
 * times and of their logarithms, which are all that an Erlang likelihood needs, so a distribution narrower than a bin
 * is still seen for what it is. Times are divided by {@link #unit}.
 */
final class BinnedSample {
    /**
     * A request with more copies than this counts as several requests. That keeps a product of likelihoods within a
     * double's range.
     */
    static final int MAX_COPIES = 4;

    private static final double LOG_BIN_WIDTH = 0.04;
    /** Times are clamped to within this factor of the median, either way. */
    private static final double RANGE = 1e12;

    /** The bits of one bin's key in a packed pattern: {@link #MAX_COPIES} keys fill a long. */
    private static final int BITS = 16;

    /** The median of the positive times, in seconds. */
    final double unit;

    final double[] time;
    final double[] logTime;
    final boolean[] censored;
    /**
     * The bins of each pattern's copies, one pattern after another. A pattern stands for all the requests whose copies
     * fall in the same bins.
     */
    final int[] patternBins;

    final int[] patternEnds;
    final double[] patternCounts;
    final double requests;
    final double copies;

    /** Bins the durations, of which at least one must be above zero. */
    BinnedSample(Durations durations) {
        double[] positive = positiveTimes(durations);
        unit = positive[positive.length / 2];
        // A zero is a time below the clock's resolution, for which the shortest time seen is the only evidence.
        double floor = Math.max(positive[0] / 2 / unit, 1 / RANGE);

        var sums = new TreeMap<Integer, double[]>();
        var patterns = new HashMap<Long, Double>();
        int[] keys = new int[MAX_COPIES];
        for (int request = 0; request < durations.requests(); request++) {
            Background.checkpoint();
            int held = 0;
            for (int copy = 0; copy < durations.copies(request); copy++) {
                double value = Math.min(Math.max(durations.seconds(request, copy) / unit, floor), RANGE);
                keys[held++] = addToBin(sums, value, durations.isCensored(request, copy), durations.weight(request));
                if (held == MAX_COPIES || copy == durations.copies(request) - 1) {
                    patterns.merge(pack(keys, held), durations.weight(request), Double::sum);
                    held = 0;
                }
            }
        }

        time = new double[sums.size()];
        logTime = new double[sums.size()];
        censored = new boolean[sums.size()];
        var binOfKey = new HashMap<Integer, Integer>();
        sums.forEach((key, sum) -> {
            int bin = binOfKey.size();
            binOfKey.put(key, bin);
            time[bin] = sum[1] / sum[0];
            logTime[bin] = sum[2] / sum[0];
            censored[bin] = key % 2 == 1;
        });

        int[] bins = new int[patterns.size() * MAX_COPIES];
        patternEnds = new int[patterns.size()];
        patternCounts = new double[patterns.size()];
        int filled = 0;
        int pattern = 0;
        for (Map.Entry<Long, Double> entry : new TreeMap<>(patterns).entrySet()) {
            for (long packed = entry.getKey(); packed != 0; packed >>>= BITS) {
                bins[filled++] = binOfKey.getOrDefault((int) (packed & ((1 << BITS) - 1)), 0);
            }
            patternEnds[pattern] = filled;
            patternCounts[pattern++] = entry.getValue();
        }
        patternBins = Arrays.copyOf(bins, filled);
        requests = Arrays.stream(patternCounts).sum();
        copies = sums.values().stream().mapToDouble(sum -> sum[0]).sum();
    }

    int bins() {
        return time.length;
    }

    double longest() {
        return time[time.length - 1];
    }

    /** Returns whether any request has more than one copy. */
    boolean hasPairs() {
        return patternBins.length > patternEnds.length;
    }

    /** The time below which the given share of the copies lies, taking lower bounds at face value. */
    double quantile(double share) {
        double[] counts = new double[bins()];
        for (int pattern = 0, i = 0; pattern < patternEnds.length; pattern++) {
            for (; i < patternEnds[pattern]; i++) {
                counts[patternBins[i]] += patternCounts[pattern];
            }
        }
        int bin = 0;
        for (double below = counts[0]; below < share * copies && bin < counts.length - 1; below += counts[bin]) {
            bin++;
        }
        return time[bin];
    }

    private static double[] positiveTimes(Durations durations) {
        var times = DoubleStream.builder();
        for (int request = 0; request < durations.requests(); request++) {
            for (int copy = 0; copy < durations.copies(request); copy++) {
                times.add(durations.seconds(request, copy));
            }
        }
        return times.build().filter(time -> time > 0).sorted().toArray();
    }

    /**
     * Adds a time to its bin's sums. Returns the bin's key, which is positive, rises with the time, and is odd for a
     * lower bound.
     */
    private static int addToBin(Map<Integer, double[]> sums, double value, boolean lowerBound, double weight) {
        double log = Math.log(value);
        int key = 2 * (1024 + (int) Math.rint(log / LOG_BIN_WIDTH)) + (lowerBound ? 1 : 0);
        double[] sum = sums.computeIfAbsent(key, absent -> new double[3]);
        sum[0] += weight;
        sum[1] += weight * value;
        sum[2] += weight * log;
        return key;
    }

    private static long pack(int[] keys, int count) {
        Arrays.sort(keys, 0, count);
        long packed = 0;
        for (int i = 0; i < count; i++) {
            packed = packed << BITS | keys[i];
        }
        return packed;
    }
}
