package dev.tailcut.offline.verdict;

import dev.tailcut.core.kinds.Behaviour;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindLearner;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.kinds.Sample;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Gives each recorded copy its kind: the one that its route or the file names, or one that is learned from the targets.
 */
final class KindNames {
    /** As many samples as the learner can use. */
    private static final int MAX_SAMPLES = 30_000;
    /** A name that fewer requests share may be a user's own value, and is never shown. */
    private static final int LEAST_SHARED = 20;

    private KindNames() {}

    static List<String> of(List<RecordedCopy> copies, List<Routing.Route> routes) {
        var random = new SplittableRandom(1);
        var samples = new ArrayList<Sample>();
        for (RecordedCopy copy : copies) {
            RequestLine line = copy.line();
            if (line != null && random.nextInt(copies.size()) < MAX_SAMPLES) {
                samples.add(new Sample(line, copy.seconds(), Behaviour.ofStatus(copy.status())));
            }
        }
        KindTable learned = KindLearner.learn(samples);
        return IntStream.range(0, copies.size())
                .mapToObj(i -> {
                    RequestLine line = copies.get(i).line();
                    return Objects.requireNonNullElseGet(
                            routes.get(i).kind(),
                            () -> line == null
                                    ? copies.get(i).kind()
                                    : learned.classify(line).name());
                })
                .toList();
    }

    /** Each request's kind within its pool, whose name is empty if it is the only one. Rare kinds become one. */
    static List<String> shown(List<String> kinds, IntFunction<String> poolOf) {
        List<String> names = IntStream.range(0, kinds.size())
                .mapToObj(i -> (kinds.get(i).isEmpty() ? Kind.OTHER.name() : kinds.get(i))
                        + (poolOf.apply(i).isEmpty() ? "" : " at " + poolOf.apply(i)))
                .toList();
        Set<String> common = names.stream()
                .collect(Collectors.groupingBy(name -> name, TreeMap::new, Collectors.counting()))
                .entrySet()
                .stream()
                .filter(name -> name.getValue() >= LEAST_SHARED)
                .filter(name -> !name.getKey().equals(Kind.OTHER.name()))
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
                .limit(Kind.MAX)
                .map(Map.Entry::getKey)
                .collect(Collectors.toSet());
        return names.stream()
                .map(name -> common.contains(name) ? name : Kind.OTHER.name())
                .toList();
    }

    /**
     * The path of a route for some requests, with {@code *} for each segment that they do not share, or null if their
     * paths differ in depth.
     */
    static @Nullable String routePath(List<RequestLine> lines) {
        List<List<String>> paths = lines.stream()
                .map(line -> List.of(Affinity.pathOf(line).split("/", -1)))
                .distinct()
                .toList();
        List<String> first = paths.get(0);
        if (lines.size() < LEAST_SHARED
                || first.size() < 2
                || paths.stream().anyMatch(path -> path.size() != first.size())) {
            return null;
        }
        return IntStream.range(1, first.size())
                .mapToObj(place -> first.get(place).matches("[\\w~-][\\w.~-]*|")
                                && paths.stream()
                                        .allMatch(path -> path.get(place).equals(first.get(place)))
                        ? first.get(place)
                        : "*")
                .collect(Collectors.joining("/", "/", ""));
    }
}
