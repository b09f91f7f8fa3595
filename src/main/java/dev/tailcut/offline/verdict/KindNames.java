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
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Gives each recorded copy its kind: the one that the file names, or one that is learned from the targets. */
final class KindNames {
    /** As many samples as the learner can use. */
    private static final int MAX_SAMPLES = 30_000;
    /** A name that fewer requests share may be a user's own value, and is never shown. */
    private static final int LEAST_SHARED = 20;

    private KindNames() {}

    static List<String> of(List<RecordedCopy> copies) {
        var random = new SplittableRandom(1);
        var samples = new ArrayList<Sample>();
        for (RecordedCopy copy : copies) {
            RequestLine line = copy.line();
            if (line != null && random.nextInt(copies.size()) < MAX_SAMPLES) {
                samples.add(new Sample(line, copy.seconds(), Behaviour.ofStatus(copy.status())));
            }
        }
        KindTable learned = KindLearner.learn(samples);
        List<String> names = copies.stream()
                .map(copy -> copy.line() == null
                        ? copy.kind()
                        : learned.classify(copy.line()).name())
                .toList();
        Set<String> common = names.stream()
                .collect(Collectors.groupingBy(name -> name, TreeMap::new, Collectors.counting()))
                .entrySet()
                .stream()
                .filter(name ->
                        name.getValue() >= LEAST_SHARED && !name.getKey().isEmpty())
                .filter(name -> !name.getKey().equals(Kind.OTHER.name()))
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
                .limit(Kind.MAX)
                .map(Map.Entry::getKey)
                .collect(Collectors.toSet());
        return names.stream()
                .map(name -> common.contains(name) ? name : Kind.OTHER.name())
                .toList();
    }
}
