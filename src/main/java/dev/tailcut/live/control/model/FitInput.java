package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.background.Background;
import dev.tailcut.model.simulation.Interference;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.model.stochastic.speeds.SlowSpells;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The timing window, made ready for a fit.
 *
 * <p>Whatever the simulator adds by itself is taken out of the copies' times: each backend's speed, its pauses and slow
 * spells, and the contention. Times from before a shift are brought to the present level. No request that measures the
 * service is left out for being old or doubtful. It only weighs less, so nothing that is learned takes pairs away.
 */
public final class FitInput {
    /** The least weight of a request from before a shift. Its times are corrected, so only their shape is in doubt. */
    private static final double OLD_WEIGHT = 0.1;

    /**
     * The weight of a request with a copy that waited for a worker inside its backend, for a time that is not known.
     */
    private static final double WAITED_WEIGHT = 0.02;

    /** The percentile of the time outside the first copy that is taken as overhead. It is low, as most may queue. */
    private static final double OVERHEAD_PERCENT = 10;

    /**
     * What the loop knows that the timings do not show.
     *
     * @param workers for each backend, how many copies it serves at once
     * @param slowdowns of the backends that differ from the pool, by their numbers
     * @param records what the scheduler knows of each kind, by their numbers
     * @param planSinceNanos when the plan last changed
     * @param spells the estimate from earlier windows
     */
    public record Scope(
            List<Integer> workers,
            Map<Integer, Double> slowdowns,
            KindTable kinds,
            List<KindRecord> records,
            long planSinceNanos,
            SpellEstimate spells) {}

    /** One kind's share of the requests, the share of its own that may be copied, and its times. */
    record OfKind(int number, double share, double replicableShare, Durations durations) {}

    final Pauses pauses;
    final Contention contention;
    final SpellEstimate spells;

    /** When the times of the busiest kind last shifted, or 0 if the window shows no shift. */
    long sinceNanos;

    /** For each kind that has timings, its usual time over that of the quickest. Its copies are weighed by that. */
    final SortedMap<Integer, Double> scales = new TreeMap<>();

    /** The requests that did not wait, in order of arrival, and then those that did. */
    private final List<RequestTiming> requests = new ArrayList<>();

    private final double[] weights;

    /** In order of arrival, since the last request whose kind is no longer known. */
    private final List<RequestTiming> mix;

    /** With {@code plain}, all requests are taken as one kind, all backends as alike, and pauses as stragglers. */
    FitInput(List<RequestTiming> window, Scope scope, boolean plain) {
        List<RequestTiming> all = Sorting.by(Timings.ofService(window), RequestTiming::arrivalNanos).stream()
                .map(request -> request.ofKind(
                        plain
                                ? 0
                                : scope.kinds().numberToday(request.kind(), request.request(), request.arrivalNanos())))
                .toList();
        all.stream()
                .map(RequestTiming::kind)
                .distinct()
                .filter(kind -> plain || KindRecord.of(kind, scope.records()).isKnown())
                .forEach(kind ->
                        scales.put(kind, plain ? 1 : scope.records().get(kind).medianSeconds()));
        double quickest =
                scales.values().stream().min(Comparator.naturalOrder()).orElse(1.0);
        scales.replaceAll((kind, median) -> median / quickest);
        int unknown = all.stream().map(RequestTiming::kind).toList().lastIndexOf(KindTable.UNKNOWN);
        mix = all.stream()
                .skip(unknown + 1)
                .filter(request -> scales.containsKey(request.kind()))
                .toList();

        var sound = new ArrayList<RequestTiming>();
        var waited = new ArrayList<RequestTiming>();
        for (RequestTiming request : all) {
            Background.checkpoint();
            if (scales.containsKey(request.kind())) {
                (hasWaited(request, scope.workers()) ? waited : sound)
                        .add(request.weighed(copy -> scaleOf(request.kind())
                                * (plain ? 1 : scope.slowdowns().getOrDefault(copy.backend(), 1.0))));
            }
        }
        weights = new double[sound.size() + waited.size()];
        Arrays.fill(weights, WAITED_WEIGHT);
        IntStream.range(0, sound.size())
                .boxed()
                .collect(Collectors.groupingBy(i -> sound.get(i).kind()))
                .values()
                .stream()
                .sorted(Comparator.comparingInt(List::size))
                .forEachOrdered(places -> bringUpToDate(sound, places, scope.planSinceNanos()));

        PauseDetector.Found paused = plain ? new PauseDetector.Found(Pauses.NONE, sound) : PauseDetector.search(sound);
        pauses = paused.pauses();
        Optional<SpellDetector.Found> slowed = SpellDetector.search(paused.unpaused());
        spells = slowed.map(found -> scope.spells().updatedBy(found.estimate())).orElse(scope.spells());
        requests.addAll(slowed.filter(found -> spells.isSignificant())
                .map(SpellDetector.Found::unslowed)
                .orElse(paused.unpaused()));
        contention = Contention.of(requests);
        requests.addAll(waited);
    }

    /** The times of the chosen requests, each over its kind's scale. */
    Durations durations(Predicate<RequestTiming> chosen) {
        return durations(chosen, 1);
    }

    List<OfKind> byKind() {
        // A kind that has not come since the mix changed may yet come back, and should then have its plan.
        var counts = new TreeMap<Integer, Double>();
        scales.keySet().forEach(kind -> counts.put(kind, 1.0));
        if (!mix.isEmpty()) {
            double[] logScales = mix.stream()
                    .mapToDouble(request -> Math.log(scaleOf(request.kind())))
                    .toArray();
            var recency = new Recency(
                    logScales, Recency.BLOCK, block -> Arrays.stream(block).sum() / block.length);
            IntStream.range(0, mix.size())
                    .forEach(i -> counts.merge(mix.get(i).kind(), recency.weight(i), Double::sum));
        }
        double total = counts.values().stream().mapToDouble(count -> count).sum();
        Map<Integer, Double> replicable = requests.stream()
                .collect(Collectors.groupingBy(
                        RequestTiming::kind, Collectors.averagingDouble(request -> request.replicable() ? 1 : 0)));
        return counts.keySet().stream()
                .map(kind -> new OfKind(
                        kind,
                        counts.getOrDefault(kind, 0.0) / total,
                        replicable.getOrDefault(kind, 0.0),
                        durations(request -> request.kind() == kind, scaleOf(kind))))
                .toList();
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

    private double scaleOf(int kind) {
        return scales.getOrDefault(kind, 1.0);
    }

    private static boolean hasWaited(RequestTiming request, List<Integer> workers) {
        boolean waited = false;
        for (CopyTiming copy : request.copies()) {
            waited |= copy.backend() < workers.size() && copy.atBackend() > workers.get(copy.backend());
        }
        return waited;
    }

    /** Weighs the requests of one kind, which are at the given places, and corrects those from before a shift. */
    private void bringUpToDate(List<RequestTiming> all, List<Integer> places, long planSinceNanos) {
        List<CopyTiming> firsts =
                Timings.firstCopies(places.stream().map(all::get).toList());
        // Cancelling shortens copies, so across a change of plan it would look like a shift in the service.
        int skipped = Timings.manyWereCutShort(firsts)
                ? (int) Math.min(
                        firsts.size() - 1,
                        firsts.stream()
                                .filter(copy -> copy.startNanos() < planSinceNanos)
                                .count())
                : 0;
        var recency = new Recency(
                firsts.stream()
                        .skip(skipped)
                        .mapToDouble(CopyTiming::logDuration)
                        .toArray(),
                Recency.BLOCK,
                Numbers::median);
        for (int i = 0; i < places.size(); i++) {
            Background.checkpoint();
            double correction = recency.correction(i - skipped);
            weights[places.get(i)] = Math.max(OLD_WEIGHT, recency.weight(i - skipped));
            all.set(places.get(i), all.get(places.get(i)).weighed(copy -> 1 / correction));
        }
        int steady = recency.steadyFrom();
        sinceNanos = steady == 0 ? 0 : firsts.get(skipped + steady).startNanos();
    }

    private Durations durations(Predicate<RequestTiming> chosen, double scale) {
        var builder = new Durations.Builder();
        int[] places = IntStream.range(0, requests.size())
                .filter(i -> chosen.test(requests.get(i)))
                .toArray();
        for (int place : places) {
            Background.checkpoint();
            for (CopyTiming copy : requests.get(place).copies()) {
                builder.addCopy(
                        scale * copy.normalNanos() / 1e9 / contention.factor(copy.inPool()),
                        copy.outcome().isCensored());
            }
            builder.endRequest();
        }
        return builder.build().weighted(request -> weights[places[request]]);
    }
}
