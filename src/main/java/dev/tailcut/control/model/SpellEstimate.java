package dev.tailcut.control.model;

import dev.tailcut.stochastic.SlowSpells;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Outcome;
import dev.tailcut.trace.RequestTiming;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Slow spells: runs of slow copies on one backend, longer than chance would give. As stragglers they would explain the
 * tail of one copy, but not the queue that builds when several backends are slow at once. A window holds only a few
 * spells, so these figures are averaged over many windows.
 *
 * @param share the share of a backend's time that is spent in spells
 * @param perSecond how many begin in a second on one backend
 * @param factor how much slower a copy is in one
 */
public record SpellEstimate(double share, double perSecond, double factor, int windows) {
    public static final SpellEstimate NONE = new SpellEstimate(0, 0, 1, 0);

    private static final double SLOW = 3;
    private static final int MIN_RUN = 6;
    private static final int REMEMBERED_WINDOWS = 100;
    private static final double MIN_SHARE = 0.005;

    /** What one window shows, and which of its copies ran in a spell. */
    record Sighting(SpellEstimate spells, Set<CopyTiming> inSpells) {
        static Sighting of(List<RequestTiming> requests) {
            List<CopyTiming> copies = requests.stream()
                    .flatMap(request -> request.copies().stream())
                    .toList();
            var nothing = new Sighting(new SpellEstimate(0, 0, 1, 1), Set.of());
            // Cancelling cuts slow copies short, so their runs cannot be told.
            if (copies.size() < 500
                    || copies.stream()
                                    .filter(copy -> copy.outcome() != Outcome.OK)
                                    .count()
                            > copies.size() / 50) {
                return nothing;
            }
            double limit = SLOW
                    * copies.stream()
                            .mapToLong(CopyTiming::durationNanos)
                            .sorted()
                            .toArray()[copies.size() / 2];
            List<List<CopyTiming>> runs = runsAbove(limit, copies);
            Set<CopyTiming> inSpells =
                    runs.stream().flatMap(List::stream).collect(Collectors.toCollection(HashSet::new));
            double slowShare = (double) copies.stream()
                            .filter(copy -> copy.durationNanos() > limit)
                            .count()
                    / copies.size();
            if (inSpells.size() <= 20 * MIN_RUN * copies.size() * Math.pow(slowShare, MIN_RUN) + MIN_RUN) {
                return nothing;
            }
            double span =
                    copies.stream().mapToInt(CopyTiming::backend).distinct().count()
                            * (requests.get(requests.size() - 1).arrivalNanos()
                                    - requests.get(0).arrivalNanos())
                            / 1e9;
            double slowSeconds = runs.stream().mapToDouble(Sighting::seconds).sum();
            double inside = inSpells.stream()
                    .mapToLong(CopyTiming::durationNanos)
                    .average()
                    .orElseThrow();
            double outside = copies.stream()
                    .filter(copy -> !inSpells.contains(copy))
                    .mapToLong(CopyTiming::durationNanos)
                    .average()
                    .orElseThrow();
            return new Sighting(
                    new SpellEstimate(Math.min(0.9, slowSeconds / span), runs.size() / span, inside / outside, 1),
                    inSpells);
        }

        private static List<List<CopyTiming>> runsAbove(double limit, List<CopyTiming> copies) {
            List<CopyTiming> ordered = copies.stream()
                    .sorted(Comparator.comparingInt(CopyTiming::backend).thenComparingLong(CopyTiming::startNanos))
                    .toList();
            var runs = new ArrayList<List<CopyTiming>>();
            for (int start = 0, end = 0; start < ordered.size(); start = Math.max(end, start + 1)) {
                end = start;
                while (end < ordered.size()
                        && ordered.get(end).backend() == ordered.get(start).backend()
                        && ordered.get(end).durationNanos() > limit) {
                    end++;
                }
                if (end - start >= MIN_RUN) {
                    runs.add(ordered.subList(start, end));
                }
            }
            return runs;
        }

        /** From the first start to the last, and one more gap, half of which lies on either side. */
        private static double seconds(List<CopyTiming> run) {
            return (run.get(run.size() - 1).startNanos() - run.get(0).startNanos())
                    / 1e9
                    * run.size()
                    / (run.size() - 1);
        }
    }

    SpellEstimate updatedBy(SpellEstimate seen) {
        double weight = 1.0 / Math.min(windows + 1, REMEMBERED_WINDOWS);
        double newShare = share + weight * (seen.share - share);
        return new SpellEstimate(
                newShare,
                perSecond + weight * (seen.perSecond - perSecond),
                newShare == 0 ? 1 : factor + weight * seen.share / newShare * (seen.factor - factor),
                // Until the first spell there is nothing to average, and a long calm should not dilute it for minutes.
                newShare < MIN_SHARE ? Math.min(windows + 1, 4) : windows + 1);
    }

    boolean matter() {
        return share >= MIN_SHARE;
    }

    SlowSpells pattern(long seed) {
        return new SlowSpells(share / perSecond, share, factor, seed);
    }
}
