package dev.tailcut.offline.verdict;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The part of a request by which a proxy kept it to one backend, as is done before caches. */
public enum Affinity {
    PATH,
    URL;

    /** A hash that spreads hot keys, or loses a backend, moves up to this share of what a plain balancer would. */
    private static final double MOST_MOVES = 0.25;
    /** It takes as many repeats as a plain balancer would move this often. It would then never move so few. */
    private static final int LEAST_MOVES = 20;

    /** Returns null if the requests, which are in order of time, went to their backends whatever they asked for. */
    static @Nullable Affinity of(List<RecordedCopy> copies) {
        // A hash of the path keeps whole URLs together too, so it must also keep together those that differ.
        return PATH.keepsTogether(copies, true) ? PATH : URL.keepsTogether(copies, false) ? URL : null;
    }

    String keyOf(RequestLine line) {
        return line.host() + (this == PATH ? pathOf(line) : line.target());
    }

    static String pathOf(RequestLine line) {
        int query = line.target().indexOf('?');
        return query < 0 ? line.target() : line.target().substring(0, query);
    }

    /** Compares how often a key changes its backend with how often one request and the next have different ones. */
    private boolean keepsTogether(List<RecordedCopy> copies, boolean onlyIfUrlsDiffer) {
        var latest = new HashMap<String, RecordedCopy>();
        double changes = 0;
        int repeats = 0;
        int moves = 0;
        for (int i = 1; i < copies.size(); i++) {
            RecordedCopy copy = copies.get(i);
            RequestLine line = copy.line();
            RecordedCopy earlier = line == null ? null : latest.put(keyOf(line), copy);
            changes += copy.backend() == copies.get(i - 1).backend() ? 0 : 1;
            if (earlier != null && !(onlyIfUrlsDiffer && Objects.equals(line, earlier.line()))) {
                repeats++;
                moves += copy.backend() == earlier.backend() ? 0 : 1;
            }
        }
        double byChance = repeats * changes / copies.size();
        return byChance >= LEAST_MOVES && moves < MOST_MOVES * byChance;
    }
}
