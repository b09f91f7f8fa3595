package dev.tailcut.core.kinds;

import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Looks for a new kind among the samples of an old one. It follows the conditions that tell samples apart until those
 * that are left are alike, and then spells out the path as far as they share it.
 */
final class Splitter {
    /** A kind needs this many samples, and so no value is in a name unless this many requests had it. */
    static final int LEAST_SHARED = 20;

    /**
     * Fewer samples than this cannot be shown to differ from the others, so they cannot be taken to be alike either.
     */
    private static final int LEAST_COMPARED = 12;

    /** A query's key that has more values than this holds data, and does not choose what is done. */
    private static final int MOST_CHOICES = 16;

    private record Parsed(Sample sample, Set<Condition> conditions) {}

    /** In order of their times. */
    private final List<Parsed> all;

    /** The samples must share a method, an operation and a depth above 0. */
    Splitter(List<Sample> samples) {
        Map<String, Set<String>> values = new HashMap<>();
        for (Sample sample : samples) {
            for (String pair : Condition.pairsOf(sample.line())) {
                values.computeIfAbsent(Condition.keyOf(pair), key -> new HashSet<>())
                        .add(pair);
            }
        }
        all = samples.stream()
                .sorted(Comparator.comparingDouble(Sample::seconds))
                .map(sample -> new Parsed(sample, Condition.metBy(sample.line())))
                .toList();
        all.forEach(one -> one.conditions()
                .removeIf(met -> met.part() == Condition.Part.QUERY_VALUE
                        && values.getOrDefault(Condition.keyOf(met.text()), Set.of())
                                        .size()
                                > MOST_CHOICES));
    }

    /** A template for some of the samples that differ from the rest, if any do. */
    Optional<Template> split(Template parent) {
        return bestCondition(all).map(first -> narrow(parent));
    }

    /** A template for a group of alike samples, which may be all of them. */
    Template narrow(Template parent) {
        Template template = parent;
        List<Parsed> group = all;
        while (true) {
            List<Parsed> before = group;
            Condition next = bestCondition(group).or(() -> nearlyShared(before)).orElse(null);
            if (next == null) {
                return spelledOut(template, parent, group);
            }
            template = template.with(next);
            group = group.stream()
                    .filter(one -> one.conditions().contains(next))
                    .toList();
        }
    }

    /** Adds all of the path that the group shares, and drops any other new condition that the rest now imply. */
    private Template spelledOut(Template found, Template parent, List<Parsed> group) {
        Template template = found;
        for (var condition : commonConditions(group).entrySet()) {
            if (condition.getKey().isOnPath() && condition.getValue().cardinality() == group.size()) {
                template = template.with(condition.getKey());
            }
        }
        for (Condition condition : found.conditions()) {
            List<Condition> others = template.without(condition).conditions();
            if (!condition.isOnPath()
                    && !parent.conditions().contains(condition)
                    && all.stream()
                                    .filter(one -> one.conditions().containsAll(others))
                                    .count()
                            == group.size()) {
                template = template.without(condition);
            }
        }
        return template;
    }

    /** The condition whose samples differ most surely from the others. */
    private static Optional<Condition> bestCondition(List<Parsed> group) {
        var contrast = new Contrast(group.stream().map(Parsed::sample).toList());
        Condition best = null;
        double highest = 0;
        for (var condition : commonConditions(group).entrySet()) {
            BitSet meeting = condition.getValue();
            double deviations = group.size() - meeting.cardinality() < LEAST_COMPARED ? 0 : contrast.of(meeting);
            if (deviations > highest) {
                highest = deviations;
                best = condition.getKey();
            }
        }
        return Optional.ofNullable(best);
    }

    /** A part of the path that all but a few share. Those few are left out, until there are enough of them to judge. */
    private static Optional<Condition> nearlyShared(List<Parsed> group) {
        return commonConditions(group).entrySet().stream()
                .filter(condition -> {
                    int others = group.size() - condition.getValue().cardinality();
                    return condition.getKey().isOnPath() && others > 0 && others < LEAST_COMPARED;
                })
                .map(Map.Entry::getKey)
                .findFirst();
    }

    /** The conditions that enough of the group meet, in order of preference, each with the samples that meet it. */
    private static Map<Condition, BitSet> commonConditions(List<Parsed> group) {
        Map<Condition, Integer> counts = new HashMap<>();
        group.forEach(one -> one.conditions().forEach(met -> counts.merge(met, 1, Integer::sum)));
        Map<Condition, BitSet> common = new HashMap<>();
        for (int i = 0; i < group.size(); i++) {
            for (Condition met : group.get(i).conditions()) {
                if (counts.getOrDefault(met, 0) >= LEAST_SHARED) {
                    common.computeIfAbsent(met, first -> new BitSet()).set(i);
                }
            }
        }
        var ordered = new TreeMap<Condition, BitSet>(Condition.PREFERENCE);
        ordered.putAll(common);
        return ordered;
    }
}
