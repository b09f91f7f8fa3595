package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * What the same requests would have met with one copy each. Their first copies' own times, less any slowing by the
 * other copies, are played through the tier's slots at the real instants of arrival. So the wait for slots that extra
 * copies held is gone, and no fitted distribution is involved.
 */
public final class OneCopyReplay {
    /** A percentile is measured only if this many requests lie beyond it. */
    private static final int MIN_BEYOND = 5;

    /** Places the interval's ends to about a tenth of its width. */
    private static final int RESAMPLES = 200;

    /** The percent of resamples beyond each end. It is 5, less Student's allowance for there being only 20 blocks. */
    private static final double OUTSIDE_PERCENT = 3.5;

    /** An answered request. The latencies are entries of a {@link BlockedSample}, and the work is in nanoseconds. */
    private record Pair(long actual, long alone, long work, long workAlone) {}

    private final Map<Integer, List<Pair>> byKind = new HashMap<>();
    private final Slowing slowing;

    /** The requests must be in order of arrival, and each must have had a copy. */
    public OneCopyReplay(List<RequestTiming> requests, long slots, Slowing slowing) {
        this.slowing = slowing;
        double relief = Math.exp(-slowing.log());
        var ends = new PriorityQueue<Long>();
        // A queue that the first request found was left by earlier ones, which are not on trial.
        long openNanos =
                requests.isEmpty() ? 0 : requests.get(0).copies().get(0).startNanos();
        int index = 0;
        for (FirstCopies.Whole whole : FirstCopies.of(requests)) {
            RequestTiming request = whole.request();
            CopyTiming first = request.copies().get(0);
            long nanos = Math.round(whole.nanos() * relief);
            // A copy that left a slot free was not waiting for one, so its wait would have been the same.
            long start = first.inPool() < slots
                    ? first.startNanos()
                    : Math.max(request.arrivalNanos(), Math.min(openNanos, first.startNanos()));
            while (!ends.isEmpty() && (ends.element() <= request.arrivalNanos() || ends.size() >= slots)) {
                start = Math.max(start, ends.remove());
            }
            if (first.outcome() != Outcome.STREAMED) {
                ends.add(start + nanos);
            }
            if (request.latencyNanos() != RequestTiming.NO_LATENCY) {
                byKind.computeIfAbsent(request.kind(), kind -> new ArrayList<>())
                        .add(new Pair(
                                BlockedSample.entry(request.latencyNanos(), block(index, requests)),
                                BlockedSample.entry(
                                        latencyIfEndingAt(start + nanos, request), block(whole.source(), requests)),
                                first.durationNanos() + extraNanos(request),
                                nanos));
            }
            index++;
        }
    }

    /** The gain of all requests, if there are enough of them. */
    public Optional<MeasuredGain> gain(Objective objective) {
        return gain(byKind.values().stream().flatMap(List::stream).toList(), objective);
    }

    /** The gain of one kind in its own objective, if it has enough requests. */
    public Optional<MeasuredGain> gainOf(Kind kind, Objective ofPool) {
        return gain(byKind.getOrDefault(kind.number(), List.of()), ofPool.forKind(kind.name()));
    }

    /** The gain of each kind that a plan copies. The pool's own would hide them behind a long kind that has none. */
    public Stream<Optional<MeasuredGain>> gainsOfCopied(Plan plan, FittedModel model, Objective objective) {
        return plan.byKind().isEmpty()
                ? Stream.of(gain(objective))
                : model.kinds().stream()
                        .map(FittedKind::kind)
                        .filter(kind -> plan.forKind(kind.number()).replicas() > 1)
                        .map(kind -> gainOf(kind, objective));
    }

    /** The requests that put so many beyond the objective. A mean of latencies is about as noisy as their p95. */
    public static int requestsFor(int beyond, Objective objective) {
        return (int) Math.round(
                beyond * 100 / (100 - Math.max(95, Objects.requireNonNullElse(objective.percent(), 0.0))));
    }

    static long extraNanos(RequestTiming request) {
        long nanos = 0;
        for (int copy = 1; copy < request.copies().size(); copy++) {
            nanos += request.copies().get(copy).durationNanos();
        }
        return nanos;
    }

    private Optional<MeasuredGain> gain(List<Pair> pairs, Objective objective) {
        if (pairs.size() < requestsFor(MIN_BEYOND, objective)) {
            return Optional.empty();
        }
        var actual = new BlockedSample(pairs.stream().mapToLong(Pair::actual).toArray());
        var alone = new BlockedSample(pairs.stream().mapToLong(Pair::alone).toArray());
        // A fixed seed gives the same interval to all who ask about the same requests.
        var random = new SplittableRandom(0);
        double[] weights = new double[BlockedSample.BLOCKS];
        double[] gains = new double[RESAMPLES];
        for (int i = 0; i < RESAMPLES; i++) {
            // Rubin's Bayesian bootstrap: no weight is 0, so a kind that fills few blocks is never left out.
            Arrays.setAll(weights, block -> random.nextExponential());
            double doubt = Math.exp(slowing.error() * random.nextGaussian());
            gains[i] = 1 - doubt * actual.value(objective, weights) / alone.value(objective, weights);
        }
        Arrays.sort(gains);
        Latency withCopies = actual.latency();
        Latency oneCopy = alone.latency();
        double gain = 1 - objective.of(withCopies) / objective.of(oneCopy);
        double work = pairs.stream().mapToDouble(Pair::work).sum();
        return Optional.of(new MeasuredGain(
                new Interval(
                        gain,
                        Math.min(gain, Percentiles.ofSorted(gains, OUTSIDE_PERCENT)),
                        Math.max(gain, Percentiles.ofSorted(gains, 100 - OUTSIDE_PERCENT))),
                withCopies,
                oneCopy,
                work / pairs.stream().mapToDouble(Pair::workAlone).sum() - 1,
                pairs.size()));
    }

    /** A first copy that failed would have been retried under any plan, so its request keeps its latency. */
    private static long latencyIfEndingAt(long endNanos, RequestTiming request) {
        long answerNanos = FirstCopies.answerNanos(request);
        return answerNanos == Long.MAX_VALUE
                        || !request.copies().get(0).outcome().measuresService()
                ? request.latencyNanos()
                : request.latencyNanos() + endNanos - answerNanos;
    }

    private static int block(int index, List<RequestTiming> requests) {
        return index * BlockedSample.BLOCKS / requests.size();
    }
}
