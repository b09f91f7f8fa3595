package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.planning.BlockedSample;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.simulation.Replay;
import dev.tailcut.model.simulation.Workload;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What the same requests would have met with one copy each. Their first copies' own times, less any slowing by the
 * other copies, are replayed through the tier's slots at the real instants of arrival. So the wait for slots that extra
 * copies held is gone, and no fitted distribution is involved.
 */
public final class OneCopyReplay {
    /** A percentile is measured only if this many requests lie beyond it. */
    private static final int MIN_BEYOND = 5;

    /** The percent of resamples beyond each end. It is 5, less Student's allowance for there being only 20 blocks. */
    private static final double OUTSIDE_PERCENT = 3.5;

    /** The contention's line is fitted near the usual number running, and is not trusted to more than halve a time. */
    private static final double MOST_RELIEF = 0.5;

    /** An answered request. The latencies are entries of a {@link BlockedSample}, and the work is in nanoseconds. */
    private record Pair(long actual, long alone, double work, double workAlone) {}

    /** A first copy as it is replayed. {@code place} is that of its request, in order of arrival. */
    private record First(int place, FirstCopies.Whole whole, long readyNanos) {}

    private record Recorded(List<First> firsts, double factor) implements Replay.Recording {
        @Override
        public int count() {
            return firsts.size();
        }

        @Override
        public double arrival(int request) {
            return firsts.get(request).readyNanos() / 1e9;
        }

        @Override
        public double seconds(int request, Copy<?> copy, double age, int extraCopies) {
            FirstCopies.Whole whole = firsts.get(request).whole();
            return whole.request().copies().get(0).outcome() == Outcome.STREAMED ? 0 : factor * whole.nanos() / 1e9;
        }
    }

    private final Map<Integer, List<Pair>> byKind = new HashMap<>();

    /** A first copy's time without the extra copies, over its time with them. */
    private final double factor;

    /**
     * The requests must be in order of arrival, and each must have had a copy.
     *
     * @param contention the share by which a copy slows for each one more that is running
     */
    public OneCopyReplay(List<RequestTiming> requests, long slots, double contention) {
        int count = requests.size();
        long spanNanos = count == 0
                ? 0
                : requests.get(count - 1).arrivalNanos() - requests.get(0).arrivalNanos();
        double extraNanos =
                requests.stream().mapToDouble(OneCopyReplay::extraNanos).sum();
        factor = 1 - Math.min(MOST_RELIEF, contention * extraNanos / Math.max(1, spanNanos));
        List<FirstCopies.Whole> wholes = FirstCopies.of(requests);
        List<First> firsts = Sorting.by(
                IntStream.range(0, wholes.size())
                        .mapToObj(i -> new First(i, wholes.get(i), readyNanos(requests.get(i), requests.get(0), slots)))
                        .toList(),
                First::readyNanos);
        var replay = new Replay(
                new Recorded(firsts, factor), 1, (int) Math.min(slots, Workload.UNLIMITED), Plan.of(Policy.NONE, 1));
        for (int i = 0; i < firsts.size(); i++) {
            First first = firsts.get(i);
            RequestTiming request = first.whole().request();
            if (request.latencyNanos() != RequestTiming.NO_LATENCY) {
                double alone =
                        latencyIfEndingAt(first.readyNanos() + Math.round(1e9 * replay.latency(i)), request) / 1e9;
                byKind.computeIfAbsent(request.kind(), kind -> new ArrayList<>())
                        .add(new Pair(
                                BlockedSample.entry(request.latencyNanos() / 1e9, first.place(), count),
                                BlockedSample.entry(alone, first.whole().source(), count),
                                request.copies().get(0).durationNanos() + extraNanos(request),
                                1e9 * replay.work(i)));
            }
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

    /** The requests that put so many beyond the objective. A mean of latencies is about as noisy as their p95. */
    public static int requestsFor(int beyond, Objective objective) {
        return (int) Math.round(
                beyond * 100 / (100 - Math.max(95, Objects.requireNonNullElse(objective.percent(), 0.0))));
    }

    private Optional<MeasuredGain> gain(List<Pair> pairs, Objective objective) {
        if (pairs.size() < requestsFor(MIN_BEYOND, objective)) {
            return Optional.empty();
        }
        var actual = new BlockedSample(pairs.stream().mapToLong(Pair::actual).toArray());
        var alone = new BlockedSample(pairs.stream().mapToLong(Pair::alone).toArray());
        // A wait for a database lengthens a straggler by a smaller share than a usual copy, so the factor is in doubt.
        return Optional.of(new MeasuredGain(
                alone.gainOf(actual, objective, OUTSIDE_PERCENT, -Math.log(factor) / 2),
                actual.latency(),
                alone.latency(),
                pairs.stream().mapToDouble(Pair::work).sum()
                                / pairs.stream().mapToDouble(Pair::workAlone).sum()
                        - 1,
                pairs.size()));
    }

    /**
     * From when a request wanted a slot. One that left a slot free was not waiting for one, so its wait would have been
     * the same. Nor is a queue that the oldest request found blamed on the copies.
     */
    private static long readyNanos(RequestTiming request, RequestTiming oldest, long slots) {
        CopyTiming first = request.copies().get(0);
        return first.inPool() < slots
                ? first.startNanos()
                : Math.max(
                        request.arrivalNanos(), Math.min(oldest.copies().get(0).startNanos(), first.startNanos()));
    }

    private static double extraNanos(RequestTiming request) {
        return request.copies().stream()
                .skip(1)
                .mapToDouble(CopyTiming::durationNanos)
                .sum();
    }

    /** A first copy that failed would have been retried under any plan, so its request keeps its latency. */
    private static long latencyIfEndingAt(long endNanos, RequestTiming request) {
        long answerNanos = FirstCopies.answerNanos(request);
        return answerNanos == Long.MAX_VALUE
                        || !request.copies().get(0).outcome().measuresService()
                ? request.latencyNanos()
                : request.latencyNanos() + endNanos - answerNanos;
    }
}
