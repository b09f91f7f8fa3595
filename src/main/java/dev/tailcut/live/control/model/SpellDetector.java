package dev.tailcut.live.control.model;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.Sorting;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds slow spells in a timing window: runs of slow copies on one backend, longer than chance would give. */
final class SpellDetector {
    /** A copy is slow at this many times the median, which is beyond the body of an ordinary service. */
    private static final double SLOW_TIMES_MEDIAN = 3;

    /** Where a tenth of copies straggle independently, a run this long starts at one copy in a million. */
    private static final int MIN_RUN = 6;

    /** With fewer copies, one spell could hold enough of them to move the median. */
    private static final int MIN_COPIES = 500;

    /** The runs must hold this many times the copies that chance would put there. */
    private static final double TIMES_CHANCE = 20;

    /** What one window shows, and its requests as they would have been without the spells. */
    record Found(SpellEstimate estimate, List<RequestTiming> unslowed) {}

    private SpellDetector() {}

    /** The requests are in order of arrival. Returns nothing if they cannot show whether there are spells. */
    static Optional<Found> search(List<RequestTiming> requests) {
        List<CopyTiming> copies = Timings.allCopies(requests);
        // Cancelling cuts slow copies short, which hides their runs.
        if (copies.size() < MIN_COPIES || Timings.manyWereCutShort(copies)) {
            return Optional.empty();
        }
        double[] durations =
                copies.stream().mapToDouble(CopyTiming::normalNanos).sorted().toArray();
        double slowNanos = SLOW_TIMES_MEDIAN * durations[durations.length / 2];
        List<List<CopyTiming>> runs = runsAbove(slowNanos, copies);
        Set<CopyTiming> inSpells = runs.stream().flatMap(List::stream).collect(Collectors.toCollection(HashSet::new));
        double slowShare = (double) Arrays.stream(durations)
                        .filter(nanos -> nanos > slowNanos)
                        .count()
                / copies.size();
        double byChance = MIN_RUN * copies.size() * Math.pow(slowShare, MIN_RUN);
        if (inSpells.size() <= TIMES_CHANCE * byChance + MIN_RUN) {
            return Optional.of(new Found(new SpellEstimate(0, 0, 1, 1), requests));
        }
        double backendSeconds =
                copies.stream().mapToInt(CopyTiming::backend).distinct().count()
                        * (requests.get(requests.size() - 1).arrivalNanos()
                                - requests.get(0).arrivalNanos())
                        / 1e9;
        double slowSeconds = runs.stream().mapToDouble(SpellDetector::seconds).sum();
        double factor =
                meanNanos(inSpells.stream()) / meanNanos(copies.stream().filter(copy -> !inSpells.contains(copy)));
        return Optional.of(new Found(
                new SpellEstimate(slowSeconds / backendSeconds, runs.size() / backendSeconds, factor, 1),
                requests.stream()
                        .map(request -> request.weighed(copy -> inSpells.contains(copy) ? factor : 1))
                        .toList()));
    }

    private static List<List<CopyTiming>> runsAbove(double slowNanos, List<CopyTiming> copies) {
        List<CopyTiming> ordered = Sorting.by(Sorting.by(copies, CopyTiming::startNanos), CopyTiming::backend);
        var runs = new ArrayList<List<CopyTiming>>();
        for (int start = 0, end = 0; start < ordered.size(); start = Math.max(end, start + 1)) {
            end = start;
            while (end < ordered.size()
                    && ordered.get(end).backend() == ordered.get(start).backend()
                    && ordered.get(end).normalNanos() > slowNanos) {
                end++;
            }
            if (end - start >= MIN_RUN) {
                runs.add(ordered.subList(start, end));
            }
        }
        return runs;
    }

    /** The length of a run: from its first start to its last, and half a gap between starts on either side. */
    private static double seconds(List<CopyTiming> run) {
        return (run.get(run.size() - 1).startNanos() - run.get(0).startNanos()) / 1e9 * run.size() / (run.size() - 1);
    }

    private static double meanNanos(Stream<CopyTiming> copies) {
        return copies.mapToDouble(CopyTiming::normalNanos).average().orElseThrow();
    }
}
