package dev.tailcut.core.kinds;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A pool's kinds at one moment. It never changes, so any thread may use it without a lock. */
public final class KindTable {
    public static final int UNKNOWN = -1;

    public static final KindTable EMPTY = new KindTable(List.of(new Entry(Kind.OTHER, null, 0, Set.of(), List.of())));

    /**
     * One kind.
     *
     * @param template null for {@link Kind#OTHER}, and for a kind that a route names
     * @param sinceNanos since when the same requests have been of this kind
     * @param earlier the numbers of some requests from before then, which would be of this kind today
     * @param earlierSeconds the times of those requests, oldest first
     */
    record Entry(
            Kind kind, @Nullable Template template, long sinceNanos, Set<Long> earlier, List<Double> earlierSeconds) {}

    private final List<Entry> entries;

    /** The learned kinds, with the most conditions first, so that a request gets the narrowest that it matches. */
    private final Entry[] learned;

    private final @Nullable Entry[] byNumber = new Entry[Kind.MAX + 1];
    private final Map<String, Kind> named = new HashMap<>();

    /** The entries must be in the order in which their kinds were made. */
    KindTable(List<Entry> entries) {
        this.entries = List.copyOf(entries);
        learned = entries.stream()
                .filter(entry -> entry.template() != null)
                .sorted(Comparator.comparingInt(entry ->
                        -Objects.requireNonNull(entry.template()).conditions().size()))
                .toArray(Entry[]::new);
        for (Entry entry : entries) {
            byNumber[entry.kind().number()] = entry;
            if (entry.template() == null) {
                named.put(entry.kind().name(), entry.kind());
            }
        }
    }

    /** Allocates nothing. */
    public Kind classify(RequestLine line) {
        int depth = line.depth();
        int pathEnd = line.pathEnd();
        for (Entry entry : learned) {
            if (Objects.requireNonNull(entry.template()).matches(line, depth, pathEnd)) {
                return entry.kind();
            }
        }
        return Kind.OTHER;
    }

    /** The kind to which routes have given this name. */
    public Kind named(String name) {
        return named.getOrDefault(name, Kind.OTHER);
    }

    public List<Kind> kinds() {
        return entries.stream().map(Entry::kind).toList();
    }

    /** The kind that has the number now, or else {@link Kind#OTHER}. */
    public Kind numbered(int number) {
        Entry entry = byNumber[number];
        return entry == null ? Kind.OTHER : entry.kind();
    }

    /**
     * The number that a request's kind has today, given the one that it had when it arrived. If that kind has changed
     * since, this is known only for a request that was sampled, and is otherwise {@link #UNKNOWN}.
     */
    public int numberToday(int number, long request, long arrivalNanos) {
        if (arrivalNanos >= sinceNanos(number)) {
            return number;
        }
        for (Entry entry : entries) {
            if (entry.earlier().contains(request)) {
                return entry.kind().number();
            }
        }
        return UNKNOWN;
    }

    /** The times of some requests of the kind from before its number stood for it, oldest first. */
    public List<Double> earlierSeconds(int number) {
        Entry entry = byNumber[number];
        return entry == null ? List.of() : entry.earlierSeconds();
    }

    /** Since when the number has stood for the same requests. */
    public long sinceNanos(int number) {
        Entry entry = byNumber[number];
        return entry == null ? Long.MAX_VALUE : entry.sinceNanos();
    }
}
