package dev.tailcut.live.control;

import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.live.control.model.FirstCopies;
import dev.tailcut.live.control.model.Slowing;
import dev.tailcut.model.simulation.Workload;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.hipparchus.distribution.continuous.TDistribution;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a small random share of the requests to one copy, and so measures how much extra copies slow first ones.
 *
 * <p>The kept requests come in short spells. One request kept by itself would still run among the others' copies, and
 * so would show nothing that its first copy does not show anyway.
 */
final class Holdout {
    /**
     * The kept share is at most this part of the share that lies beyond the highest percentile asked for. Most kept
     * requests are quick, so they add a few percent to the requests that are beyond it.
     */
    private static final double PART_OF_TAIL = 0.5;

    /** A lower objective keeps no more requests than this one does, since operators watch it whatever they ask for. */
    private static final double LOWEST_PERCENT = 99;

    /** A spell lasts at least five ticks, so that its length is as planned. */
    private static final double LEAST_SECONDS = 0.25;

    /** It lasts at least this many mean copies, so that those started before it are soon gone. */
    private static final double LEAST_TURNS = 10;

    /** It is expected to hold at least this many requests, which gives their usual time to about a tenth. */
    private static final double LEAST_REQUESTS = 20;

    /** Gaps are longer than the share requires by up to this part, at random, so that they follow no site's rhythm. */
    private static final double JITTER = 0.5;

    /** The newest spells that count. At the shortest gaps they span half an hour. */
    private static final int REMEMBERED = 30;

    /** The fewest spells whose spread says anything. */
    private static final int MIN_SPELLS = 3;

    /** A slowing is believed at this confidence. It is high, as the test is made again after every spell. */
    private static final double CONFIDENCE = 0.99;

    private final SplittableRandom random = new SplittableRandom(0);

    /** For each spell, the logarithm of first copies' usual time outside it over that inside it. */
    private final Deque<Double> differences = new ArrayDeque<>();

    private boolean planned;
    private long startNanos;
    private long endNanos;
    private volatile @Nullable Slowing slowing;

    /** Whether requests are now kept to one copy. */
    boolean keeps(long nowNanos) {
        return planned && nowNanos >= startNanos && nowNanos < endNanos;
    }

    /** The slowing, if the spells have shown that there is any. Any thread may ask. */
    Optional<Slowing> slowing() {
        return Optional.ofNullable(slowing);
    }

    /** Forgets the spells, past and planned. */
    void reset() {
        planned = false;
        differences.clear();
        slowing = null;
    }

    /**
     * Plans the next spell, or takes up the last one once its requests have had as long again to end.
     *
     * @param percent gives the highest percentile that the operator has asked for
     * @param requests gives those that have come under copies, each with a copy
     */
    void update(long nowNanos, DoubleSupplier percent, Workload workload, Supplier<List<RequestTiming>> requests) {
        if (!planned) {
            double seconds = Math.max(
                    LEAST_SECONDS,
                    Math.max(
                            LEAST_TURNS * workload.cost(1),
                            LEAST_REQUESTS / workload.arrivals().rate()));
            double share = PART_OF_TAIL * (1 - Math.max(LOWEST_PERCENT, percent.getAsDouble()) / 100);
            startNanos = nowNanos + (long) (1e9 * seconds / share * (1 + JITTER * random.nextDouble()));
            endNanos = startNanos + (long) (1e9 * seconds);
            planned = true;
        } else if (nowNanos - endNanos >= endNanos - startNanos) {
            difference(FirstCopies.of(requests.get())).ifPresent(this::add);
            planned = false;
        }
    }

    /** Each kept request is set beside the others of its own kind. */
    private OptionalDouble difference(List<FirstCopies.Whole> copies) {
        Map<Integer, Double> usual = copies.stream()
                .filter(copy -> !wasKept(copy))
                .collect(Collectors.groupingBy(
                        copy -> copy.request().kind(), Collectors.averagingDouble(Holdout::logTime)));
        return copies.stream()
                .filter(this::wasKept)
                .mapToDouble(copy -> usual.getOrDefault(copy.request().kind(), Double.NaN) - logTime(copy))
                .filter(Double::isFinite)
                .average();
    }

    private boolean wasKept(FirstCopies.Whole copy) {
        return keeps(copy.request().copies().get(0).startNanos());
    }

    private static double logTime(FirstCopies.Whole copy) {
        return copy.request().copies().get(0).lasting(copy.nanos()).logDuration();
    }

    private void add(double difference) {
        differences.addLast(difference);
        if (differences.size() > REMEMBERED) {
            differences.removeFirst();
        }
        int spells = differences.size();
        if (spells >= MIN_SPELLS) {
            double[] logs = differences.stream().mapToDouble(log -> log).toArray();
            double mean = Arrays.stream(logs).sum() / spells;
            double squares =
                    Arrays.stream(logs).map(log -> (log - mean) * (log - mean)).sum();
            var found = new Slowing(mean, Math.sqrt(squares / (spells - 1) / spells));
            double deviations = new TDistribution(spells - 1).inverseCumulativeProbability(CONFIDENCE);
            slowing = found.log() > deviations * found.error() ? found : null;
        }
    }
}
