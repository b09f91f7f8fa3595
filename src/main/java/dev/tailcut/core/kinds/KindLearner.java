package dev.tailcut.core.kinds;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Learns kinds from samples. Not thread-safe.
 *
 * <p>All requests begin as {@link Kind#OTHER}. A kind is made from a group of them that is large enough and alike, and
 * later ones are split off where some of a kind's requests turn out to differ. A kind never changes its name, and what
 * is left of it after a split keeps it.
 */
public final class KindLearner {
    /** The samples kept of each kind. So a value must also be in one in a hundred of them to be in a name. */
    private static final int KEPT = 100 * Splitter.LEAST_SHARED;

    /**
     * A kind is looked at again when this share of its samples is new, so that the work is in step with the evidence.
     */
    private static final double NEW_SHARE = 0.2;

    /** Looks also come no more often than this share of a kind's age, since one that has lasted seldom splits. */
    private static final double PAUSE_SHARE_OF_AGE = 0.2;

    /** That pause is at most this long. A look takes some milliseconds, so 32 kinds then take about 1% of a core. */
    private static final long LONGEST_PAUSE_NANOS = SECONDS.toNanos(15);

    /** When all numbers are taken, a kind that has had no request for this long gives way to a new one. */
    private static final long IDLE_NANOS = SECONDS.toNanos(30);

    /** With this many samples, each of ten equally common words has been seen often enough to be judged. */
    private static final int LEAST_FOR_FREE_WORDS = 12 * Splitter.LEAST_SHARED;

    private static final class Known {
        final Kind kind;
        final @Nullable Template template;
        final Deque<Sample> samples = new ArrayDeque<>();
        Set<Long> earlier = Set.of();
        List<Double> earlierSeconds = List.of();
        long sinceNanos;
        long usedNanos;
        long nextLookNanos;
        int unseen;
        boolean justSplit;

        Known(Kind kind, @Nullable Template template, long nowNanos) {
            this.kind = kind;
            this.template = template;
            sinceNanos = nowNanos;
            usedNanos = nowNanos;
        }

        void changed(long nowNanos) {
            sinceNanos = nowNanos;
            earlier = samples.stream().map(Sample::request).collect(Collectors.toUnmodifiableSet());
            earlierSeconds = samples.stream().map(Sample::seconds).toList();
        }
    }

    private final Known other = new Known(Kind.OTHER, null, 0);

    /** By their numbers, in the order in which they were made. */
    private final Map<Integer, Known> known = new LinkedHashMap<>(Map.of(0, other));

    private KindTable table = KindTable.EMPTY;

    /** The kinds of recorded requests, which should be a fair sample of some tens of thousands at most. */
    public static KindTable learn(Iterable<Sample> samples) {
        var learner = new KindLearner();
        long count = 0;
        for (Sample sample : samples) {
            learner.add(sample, 0);
            // Unlike live traffic, a record need not be judged early, and the more samples the better the names.
            if (++count % KEPT == 0) {
                learner.lookAtAll();
            }
        }
        learner.lookAtAll();
        return learner.table;
    }

    KindTable table() {
        return table;
    }

    /** Makes these the kinds that routes name. They take the places of the longest unused ones, if they must. */
    void setNamed(List<String> names, long nowNanos) {
        known.values().removeIf(one -> one != other && one.template == null && !names.contains(one.kind.name()));
        for (String name : names) {
            known.values()
                    .removeIf(one -> one.template != null && one.kind.name().equals(name));
            if (!hasKind(name)) {
                freeNumber(Long.MAX_VALUE)
                        .ifPresent(number -> known.put(number, new Known(new Kind(number, name), null, nowNanos)));
            }
        }
        publish();
    }

    void add(Sample sample, long nowNanos) {
        Known its = known.getOrDefault(table.classify(sample.line()).number(), other);
        if (its.samples.size() == KEPT) {
            its.samples.removeFirst();
        }
        its.samples.addLast(sample);
        its.unseen++;
        its.usedNanos = nowNanos;
    }

    /** Looks at the kind whose turn is longest overdue, if there is one. */
    void lookAtNext(long nowNanos) {
        // Requests that came while the last look was running were still classified by the old table.
        for (Known one : known.values()) {
            if (one.justSplit) {
                one.justSplit = false;
                one.changed(nowNanos);
                publish();
            }
        }
        known.values().stream()
                .filter(one -> one.nextLookNanos <= nowNanos && one.unseen > NEW_SHARE * one.samples.size())
                .min(Comparator.comparingLong(one -> one.nextLookNanos))
                .ifPresent(one -> look(one, nowNanos));
    }

    private void lookAtAll() {
        for (Known one : List.copyOf(known.values())) {
            if (one.unseen > NEW_SHARE * one.samples.size()) {
                look(one, 0);
            }
        }
    }

    private void look(Known parent, long nowNanos) {
        boolean split = false;
        for (boolean made = true; made; split |= made) {
            made = nextTemplate(parent, split)
                    .map(template -> make(template, parent, nowNanos))
                    .orElse(false);
        }
        parent.unseen = 0;
        parent.nextLookNanos =
                nowNanos + Math.min(LONGEST_PAUSE_NANOS, (long) (PAUSE_SHARE_OF_AGE * (nowNanos - parent.sinceNanos)));
    }

    /** Just after a split, what is left of a kind may also get a template that fits it better. */
    private static Optional<Template> nextTemplate(Known parent, boolean justSplit) {
        Template own = parent.template;
        if (own == null) {
            return parent.samples.stream()
                    .filter(one ->
                            one.line().depth() > 0 && Words.isMethod(one.line().method()))
                    .collect(Collectors.groupingBy(
                            one -> new Template(
                                    one.line().method(),
                                    one.line().operation(),
                                    one.line().depth(),
                                    List.of()),
                            LinkedHashMap::new,
                            Collectors.toList()))
                    .entrySet()
                    .stream()
                    .filter(group -> group.getValue().size() >= Splitter.LEAST_SHARED)
                    .flatMap(group -> firstOf(group.getKey(), group.getValue()).stream())
                    .findFirst();
        }
        if (parent.samples.size() < Splitter.LEAST_SHARED) {
            return Optional.empty();
        }
        var splitter = new Splitter(List.copyOf(parent.samples));
        return justSplit ? Optional.of(splitter.narrow(own)).filter(found -> !found.equals(own)) : splitter.split(own);
    }

    /**
     * A template for a group of {@link Kind#OTHER}. If the words of their paths differ, the group may be of several
     * sorts that are each still too rare to name, so it waits until those would have shown.
     */
    private static Optional<Template> firstOf(Template bare, List<Sample> group) {
        Template found = new Splitter(group).narrow(bare);
        List<RequestLine> lines =
                group.stream().map(Sample::line).filter(found::matches).toList();
        boolean settled = lines.size() >= LEAST_FOR_FREE_WORDS
                || lines.stream()
                        .flatMap(line -> Condition.metBy(line).stream())
                        .allMatch(met -> !met.isOnPath() || found.conditions().contains(met));
        return settled ? Optional.of(found) : Optional.empty();
    }

    /** Returns false if there is no room for the kind. */
    private boolean make(Template template, Known parent, long nowNanos) {
        List<Sample> samples = parent.samples.stream()
                .filter(one -> template.matches(one.line()))
                .toList();
        String name = template.name(samples.stream().map(Sample::line).toList());
        OptionalInt number = hasKind(name) ? OptionalInt.empty() : freeNumber(nowNanos - IDLE_NANOS);
        if (number.isPresent()) {
            var made = new Known(new Kind(number.getAsInt(), name), template, nowNanos);
            made.samples.addAll(samples);
            known.put(number.getAsInt(), made);
            parent.samples.removeIf(one -> template.matches(one.line()));
            parent.changed(nowNanos);
            parent.justSplit = true;
            made.changed(nowNanos);
            publish();
        }
        return number.isPresent();
    }

    /** An unused number, or else that of the learned kind that has been unused the longest, since before an instant. */
    private OptionalInt freeNumber(long unusedSinceNanos) {
        if (known.size() > Kind.MAX) {
            known.values().stream()
                    .filter(one -> one.template != null && one.usedNanos < unusedSinceNanos)
                    .min(Comparator.comparingLong(one -> one.usedNanos))
                    .ifPresent(idle -> known.remove(idle.kind.number()));
        }
        return IntStream.rangeClosed(1, Kind.MAX)
                .filter(number -> !known.containsKey(number))
                .findFirst();
    }

    private boolean hasKind(String name) {
        return known.values().stream().anyMatch(one -> one.kind.name().equals(name));
    }

    private void publish() {
        table = new KindTable(known.values().stream()
                .map(one ->
                        new KindTable.Entry(one.kind, one.template, one.sinceNanos, one.earlier, one.earlierSeconds))
                .toList());
    }
}
