package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.RecordedCopy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;

/** Finds the backends that are always slower than their peers. */
final class Slowdowns {
    /** Avoiding backends that are this much slower is just {@link Verdict#WORTHWHILE}. */
    private static final double LEAST_DIFFERENCE = -Math.log(1 - Verdict.WORTHWHILE);
    /** With fewer times, all of a backend's may be slow by chance. */
    private static final int LEAST_TIMES = 6;
    /** A median's interval reaches this many roots of the count to each side, which is two standard deviations. */
    private static final double ROOTS_TO_EACH_SIDE = 1;

    /** How far a backend's times lie above the usual ones, in logarithms: the median, and the ends of its interval. */
    private record Excess(int backend, double low, double median, double high) {
        static Excess of(int backend, List<Double> excesses) {
            List<Double> sorted = excesses.stream().sorted().toList();
            int middle = sorted.size() / 2;
            int reach = (int) Math.ceil(ROOTS_TO_EACH_SIDE * Math.sqrt(sorted.size()));
            return new Excess(
                    backend,
                    sorted.get(Math.max(0, middle - reach)),
                    sorted.get(middle),
                    sorted.get(Math.min(sorted.size() - 1, middle + reach)));
        }
    }

    private Slowdowns() {}

    /** For each backend that is slower than the quickest, by what factor. Backends that are alike get the same one. */
    static Map<Integer, Double> of(List<Integer> requests, IntFunction<RecordedCopy> copyOf, List<String> kinds) {
        var excesses = new HashMap<Integer, List<Double>>();
        for (List<Integer> ofKind :
                requests.stream().collect(Collectors.groupingBy(kinds::get)).values()) {
            addExcesses(ofKind.stream().map(copyOf::apply).toList(), excesses);
        }
        List<Excess> quickestFirst = excesses.entrySet().stream()
                .filter(backend -> backend.getValue().size() >= LEAST_TIMES)
                .map(backend -> Excess.of(backend.getKey(), backend.getValue()))
                .sorted(Comparator.comparingDouble(Excess::median))
                .toList();
        var slowdowns = new HashMap<Integer, Double>();
        double slowdown = 1;
        for (int i = 1; i < quickestFirst.size(); i++) {
            Excess quicker = quickestFirst.get(i - 1);
            Excess next = quickestFirst.get(i);
            if (next.median() - quicker.median() > LEAST_DIFFERENCE && next.low() > quicker.high()) {
                slowdown *= Math.exp(next.median() - quicker.median());
            }
            slowdowns.put(next.backend(), slowdown);
        }
        return slowdowns;
    }

    /** A URL that several backends answered is compared with itself. Any other counts once, against its kind. */
    private static void addExcesses(List<RecordedCopy> ofKind, Map<Integer, List<Double>> excesses) {
        double usualOfKind = usual(ofKind);
        Collection<List<RecordedCopy>> urls = ofKind.stream()
                .collect(Collectors.groupingBy(RecordedCopy::identity))
                .values();
        for (List<RecordedCopy> same : urls) {
            double usual = usual(same);
            int first = same.get(0).backend();
            if (same.stream().allMatch(copy -> copy.backend() == first)) {
                excesses.computeIfAbsent(first, absent -> new ArrayList<>()).add(usual - usualOfKind);
            } else {
                same.forEach(copy -> excesses.computeIfAbsent(copy.backend(), absent -> new ArrayList<>())
                        .add(Sizes.logOf(copy.seconds()) - usual));
            }
        }
    }

    private static double usual(List<RecordedCopy> copies) {
        return Sizes.lowerQuartile(copies.stream().mapToDouble(copy -> Sizes.logOf(copy.seconds())));
    }
}
