package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.Sorting;
import dev.tailcut.model.background.Background;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.speeds.Pauses;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds pauses in a timing window: silences in which a backend ended no copy though several were overdue, after which
 * those ended together. Stragglers end each in its own time, and let other copies pass. A silence that other backends
 * share is a stall of something behind them all. No copy escapes that, so it is left to the fit.
 */
final class PauseDetector {
    /**
     * A copy is overdue when its backend has been silent for this many times its usual time, as few ever are by chance.
     */
    private static final double OVERDUE = 5;

    /** After a pause, a copy ends within this many times its usual time. */
    private static final double TOGETHER = 2;

    /** Two stragglers end together now and then, so it takes this many silences that several copies ended together. */
    private static final int MIN_PAUSES = 4;

    /** They must be this share of the silences with several copies overdue. Stragglers give about a quarter. */
    private static final double MIN_SHARE_TOGETHER = 0.7;

    /** A silence with one copy overdue is taken for a pause too, if it is within this factor of the usual pause. */
    private static final double ALIKE = 1.3;

    /** Silences are shared if they end within this part of their length of each other. */
    private static final double SHARED_WITHIN = 0.05;

    /** The pauses that one window shows, and its requests as they would have been without them. */
    record Found(Pauses pauses, List<RequestTiming> unpaused) {}

    private record Silence(int backend, long endNanos, long nanos, int overdue, int together) {}

    private PauseDetector() {}

    /** The requests are in order of arrival. */
    static Found search(List<RequestTiming> requests) {
        var nothing = new Found(Pauses.NONE, requests);
        List<CopyTiming> copies = Timings.allCopies(requests);
        if (copies.isEmpty() || Timings.manyWereCutShort(copies)) {
            return nothing;
        }
        double usualNanos = Timings.percentile(copies, 50);
        Map<Integer, List<CopyTiming>> byBackend = copies.stream().collect(Collectors.groupingBy(CopyTiming::backend));
        List<Silence> silences = unshared(byBackend.values().stream()
                .flatMap(own -> silences(Sorting.by(own, CopyTiming::endNanos), usualNanos).stream())
                .sorted(Comparator.comparingLong(Silence::endNanos))
                .toList());
        double[] sure = silences.stream()
                .filter(one -> one.together() > 1)
                .mapToDouble(one -> (double) one.nanos())
                .sorted()
                .toArray();
        long crowded = silences.stream().filter(one -> one.overdue() > 1).count();
        if (sure.length < Math.max(MIN_PAUSES, MIN_SHARE_TOGETHER * crowded)) {
            return nothing;
        }
        double median = Percentiles.ofSorted(sure, 50);
        List<Silence> pauses = silences.stream()
                .filter(one -> one.together() > 1 || Math.abs(Math.log(one.nanos() / median)) < Math.log(ALIKE))
                .toList();
        double seconds = pauses.stream().mapToLong(Silence::nanos).average().orElseThrow() / 1e9;
        long spanNanos = requests.get(requests.size() - 1).arrivalNanos()
                - requests.get(0).arrivalNanos();
        double everySeconds = spanNanos / 1e9 * byBackend.size() / pauses.size();
        return new Found(new Pauses(seconds, everySeconds, 0), without(pauses, requests, usualNanos));
    }

    /** The copies are one backend's, in order of their ends. */
    private static List<Silence> silences(List<CopyTiming> copies, double usualNanos) {
        List<CopyTiming> slow = copies.stream()
                .filter(copy -> copy.normalNanos() > OVERDUE * usualNanos)
                .toList();
        long[] ends = copies.stream().mapToLong(CopyTiming::endNanos).toArray();
        Map<Integer, Silence> byEnd = new HashMap<>();
        for (CopyTiming copy : slow) {
            Background.checkpoint();
            double usual = usualNanos * copy.weight();
            int found = Arrays.binarySearch(ends, copy.startNanos());
            for (int i = Math.max(1, found < 0 ? -found - 1 : found);
                    i < ends.length && ends[i] <= copy.endNanos();
                    i++) {
                long silent = ends[i] - Math.max(ends[i - 1], copy.startNanos());
                if (silent > OVERDUE * usual) {
                    var own = new Silence(
                            copy.backend(),
                            ends[i],
                            Math.min(silent, copy.durationNanos() - (long) usual),
                            1,
                            copy.endNanos() - ends[i] <= TOGETHER * usual ? 1 : 0);
                    byEnd.merge(i, own, PauseDetector::joined);
                }
            }
        }
        return List.copyOf(byEnd.values());
    }

    private static Silence joined(Silence one, Silence other) {
        return new Silence(
                one.backend(),
                one.endNanos(),
                Math.max(one.nanos(), other.nanos()),
                one.overdue() + other.overdue(),
                one.together() + other.together());
    }

    private static List<Silence> unshared(List<Silence> byEnd) {
        IntPredicate endsWithNext = i -> i >= 0
                && i + 1 < byEnd.size()
                && byEnd.get(i + 1).endNanos() - byEnd.get(i).endNanos()
                        < SHARED_WITHIN
                                * Math.min(
                                        byEnd.get(i).nanos(), byEnd.get(i + 1).nanos());
        return IntStream.range(0, byEnd.size())
                .filter(i -> !endsWithNext.test(i - 1) && !endsWithNext.test(i))
                .mapToObj(byEnd::get)
                .toList();
    }

    /** Takes the pauses out of the copies' times. Their edges are not known exactly, so none is cut below the usual. */
    private static List<RequestTiming> without(List<Silence> pauses, List<RequestTiming> requests, double usualNanos) {
        Map<Integer, TreeMap<Long, Silence>> byBackend = new HashMap<>();
        pauses.forEach(one -> byBackend
                .computeIfAbsent(one.backend(), first -> new TreeMap<>())
                .put(one.endNanos(), one));
        UnaryOperator<CopyTiming> unpaused = copy -> {
            TreeMap<Long, Silence> own = byBackend.get(copy.backend());
            long paused = own == null
                    ? 0
                    : own.subMap(copy.startNanos(), false, copy.endNanos(), true).values().stream()
                            .mapToLong(one -> Math.min(one.nanos(), one.endNanos() - copy.startNanos()))
                            .sum();
            long least = Math.min(copy.durationNanos(), (long) (usualNanos * copy.weight()));
            return paused == 0 ? copy : copy.lasting(Math.max(least, copy.durationNanos() - paused));
        };
        return requests.stream()
                .map(request -> request.withCopies(
                        request.copies().stream().map(unpaused).toList()))
                .toList();
    }
}
