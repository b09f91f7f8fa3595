package dev.tailcut.live.control.model;

import static java.util.concurrent.TimeUnit.MINUTES;

import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.simulation.Interference;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.model.stochastic.speeds.SlowSpells;
import dev.tailcut.model.trace.Durations;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The part of the timing window that describes the backends as they are now. */
public final class FitInput {
    /** This many requests put 40 beyond p99, so timings past the age limit are dropped only while as many remain. */
    private static final int ENOUGH_REQUESTS = 4_000;

    /** A drift too slow to be found as a shift is followed by forgetting timings of this age. */
    private static final long MAX_AGE_NANOS = MINUTES.toNanos(5);

    /** The percentile of the time outside the first copy that is taken as overhead. It is low, as most may queue. */
    private static final double OVERHEAD_PERCENT = 10;

    // The durations of all kinds together, each over its kind's weight and its backend's slowdown.
    final Durations replicable;
    final Durations singles;

    /** Of the backends that differ from the pool, by their numbers. */
    final Map<Integer, Double> slowdowns;

    final Pauses pauses;
    final Contention contention;
    final SpellEstimate spells;
    /** The share of requests that could not be replicated. */
    final double singleShare;
    /** When the present regime of service times began. */
    final long sinceNanos;

    private final KindTimings kinds;

    /** The requests of the present regime, in order of arrival. */
    private final List<RequestTiming> current;

    /** Those, without the time that pauses took, and without the copies that a spell slowed. */
    private final List<RequestTiming> undisturbed;

    /**
     * What is known of one kind.
     *
     * @param durations each over its backend's slowdown
     */
    record OfKind(int number, double share, double replicableShare, Durations durations) {}

    /**
     * What is already known of which timings count.
     *
     * @param workers for each backend, how many copies it serves at once; any deeper one spent time waiting there
     * @param serviceSinceNanos the start of the regime of service times, as last found
     * @param planSinceNanos when the plan last changed
     * @param spells the estimate from earlier windows
     */
    public record Scope(
            List<Integer> workers,
            KindTable kinds,
            long serviceSinceNanos,
            long planSinceNanos,
            SpellEstimate spells) {}

    FitInput(List<RequestTiming> window, Scope scope) {
        this(window, scope, true);
    }

    /** Takes all requests as one kind, all backends as alike, and pauses as stragglers. */
    static FitInput ofOneKind(List<RequestTiming> window, Scope scope) {
        return new FitInput(
                window.stream().map(request -> request.ofKind(0)).toList(),
                new Scope(
                        scope.workers(),
                        KindTable.EMPTY,
                        scope.serviceSinceNanos(),
                        scope.planSinceNanos(),
                        scope.spells()),
                false);
    }

    private FitInput(List<RequestTiming> window, Scope scope, boolean backendsApart) {
        List<Integer> workers = scope.workers();
        List<RequestTiming> usable = Timings.keeping(
                window.stream()
                        .filter(request -> request.arrivalNanos() >= scope.serviceSinceNanos())
                        .toList(),
                copy -> copy.outcome().measuresService()
                        && copy.backend() < workers.size()
                        && copy.atBackend() <= workers.get(copy.backend()));
        kinds = new KindTimings(Sorting.by(usable, RequestTiming::arrivalNanos), scope.kinds());
        List<RequestTiming> requests = kinds.weighed;
        // Cancelling shortens copies, so across a change of plan it would look like a shift in the service.
        int comparable = Timings.manyWereCutShort(Timings.firstCopies(requests))
                ? (int) requests.stream()
                        .filter(request -> request.arrivalNanos() < scope.planSinceNanos())
                        .count()
                : 0;
        int shift = ServiceShift.startOfRegime(requests.subList(comparable, requests.size()));
        int start = shift == 0 ? 0 : comparable + shift;
        sinceNanos =
                start == 0 ? scope.serviceSinceNanos() : requests.get(start).arrivalNanos();
        while (requests.size() - start > ENOUGH_REQUESTS
                && requests.get(requests.size() - 1).arrivalNanos()
                                - requests.get(start).arrivalNanos()
                        > MAX_AGE_NANOS) {
            start++;
        }
        current = requests.subList(start, requests.size());
        Map<Integer, Double> found = backendsApart ? BackendSpeeds.slowdowns(current) : Map.of();
        slowdowns = found;
        List<RequestTiming> even = found.isEmpty()
                ? current
                : current.stream()
                        .map(request -> request.weighed(copy -> found.getOrDefault(copy.backend(), 1.0)))
                        .toList();
        PauseDetector.Found paused =
                backendsApart ? PauseDetector.search(even) : new PauseDetector.Found(Pauses.NONE, even);
        pauses = paused.pauses();
        List<RequestTiming> running = paused.unpaused();
        SpellDetector.Found slowed = SpellDetector.search(running);
        spells = scope.spells().updatedBy(slowed.estimate());
        undisturbed = spells.isSignificant()
                ? Timings.keeping(running, copy -> !slowed.inSpells().contains(copy))
                : running;
        contention = Contention.of(undisturbed);
        replicable = durations(undisturbed.stream().filter(RequestTiming::replicable), 1);
        singles = durations(undisturbed.stream().filter(request -> !request.replicable()), 1);
        singleShare = undisturbed.isEmpty() ? 0 : (double) singles.requests() / undisturbed.size();
    }

    /** The kinds of the present mix. Each has only its timings since its own times last shifted. */
    List<OfKind> byKind() {
        List<RequestTiming> complete = current.stream()
                .filter(request -> request.arrivalNanos() > kinds.completeSinceNanos)
                .toList();
        List<RequestTiming> mix = complete.subList(ServiceShift.startOfMix(complete), complete.size());
        Map<Integer, Long> counts =
                mix.stream().collect(Collectors.groupingBy(RequestTiming::kind, Collectors.counting()));
        var found = new ArrayList<OfKind>();
        undisturbed.stream()
                .collect(Collectors.groupingBy(RequestTiming::kind, TreeMap::new, Collectors.toList()))
                .forEach((number, all) -> {
                    boolean comparable = !Timings.manyWereCutShort(Timings.firstCopies(all));
                    List<RequestTiming> own = all.subList(comparable ? ServiceShift.startOfRegime(all) : 0, all.size());
                    // One that has not come since the mix changed may yet come back, and should then have its plan.
                    found.add(new OfKind(
                            number,
                            (counts.getOrDefault(number, 0L) + 1.0) / (mix.size() + kinds.weights.size()),
                            (double) own.stream()
                                            .filter(RequestTiming::replicable)
                                            .count()
                                    / own.size(),
                            durations(own.stream(), kinds.weightOf(number))));
                });
        return found;
    }

    /** What slows copies from outside, for the simulator. */
    Interference interference(long seed) {
        Interference crowded = contention.slope() == 0 ? Interference.NONE : contention;
        SlowSpells slow = spells.isSignificant() ? spells.pattern(seed) : null;
        Interference slowed = slow == null
                ? crowded
                : (work, backend, now, running) ->
                        crowded.duration(work, backend, now, running) * slow.slowdown(backend, now);
        var stops = new Pauses(pauses.seconds(), pauses.everySeconds(), seed);
        return pauses.seconds() == 0
                ? slowed
                : (work, backend, now, running) ->
                        stops.duration(slowed.duration(work, backend, now, running), backend, now);
    }

    /** The numbers of the kinds that have enough timings to be modelled. */
    Set<Integer> kindNumbers() {
        return kinds.weights.keySet();
    }

    /** What tailcut adds to a request that does not queue. A copy's duration already holds the network and connect. */
    static double overheadSeconds(List<RequestTiming> window) {
        double[] outside = window.stream()
                .filter(request -> request.latencyNanos() != RequestTiming.NO_LATENCY
                        && !request.copies().isEmpty())
                .mapToDouble(request ->
                        request.latencyNanos() - request.copies().get(0).durationNanos())
                .filter(nanos -> nanos >= 0)
                .sorted()
                .toArray();
        return outside.length == 0 ? 0 : Percentiles.ofSorted(outside, OVERHEAD_PERCENT) / 1e9;
    }

    /**
     * The copies' normal durations times a weight, each as it would have been with the usual number of copies running.
     */
    private Durations durations(Stream<RequestTiming> requests, double weight) {
        var builder = new Durations.Builder();
        requests.forEachOrdered(request -> {
            for (CopyTiming copy : request.copies()) {
                builder.addCopy(
                        weight * copy.normalNanos() / 1e9 / contention.factor(copy.inPool()),
                        copy.outcome().isCensored());
            }
            builder.endRequest();
        });
        return builder.build();
    }
}
