package dev.tailcut.core.kinds;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * One thing that all requests of a kind have.
 *
 * @param position the segment's place in the path, from 0; otherwise 0
 * @param text the host, the segment, the extension with its dot, the key, or {@code key=value}
 */
record Condition(Part part, int position, String text) {
    /** In the order in which they are preferred, where several tell the same requests apart. */
    enum Part {
        SEGMENT,
        EXTENSION,
        QUERY_VALUE,
        QUERY_KEY,
        HOST
    }

    static final Comparator<Condition> PREFERENCE = Comparator.comparing(Condition::part)
            .thenComparingInt(Condition::position)
            .thenComparing(Condition::text);

    /** Every condition that the request meets and that is fit to be in a name. Its target must be a path. */
    static Set<Condition> metBy(RequestLine line) {
        var met = new HashSet<Condition>();
        List<String> segments = line.segments();
        for (int position = 0; position < segments.size(); position++) {
            if (Words.isWord(segments.get(position))) {
                met.add(new Condition(Part.SEGMENT, position, segments.get(position)));
            }
        }
        String last = segments.get(segments.size() - 1);
        String extension = last.substring(Math.max(0, last.lastIndexOf('.')));
        if (Words.isExtension(extension) && last.indexOf('@') < 0 && !last.contains("%40")) {
            met.add(new Condition(Part.EXTENSION, 0, extension));
        }
        for (String pair : pairsOf(line)) {
            String key = keyOf(pair);
            if (!key.isEmpty() && Words.isWord(key)) {
                met.add(new Condition(Part.QUERY_KEY, 0, key));
                if (Words.isChoice(key, pair.substring(Math.min(pair.length(), key.length() + 1)))) {
                    met.add(new Condition(Part.QUERY_VALUE, 0, pair));
                }
            }
        }
        String host = line.host().split(":", 2)[0].toLowerCase(Locale.ROOT);
        if (Words.isHost(host)) {
            met.add(new Condition(Part.HOST, 0, host));
        }
        return met;
    }

    static List<String> pairsOf(RequestLine line) {
        int start = line.pathEnd() + 1;
        return start >= line.target().length()
                ? List.of()
                : List.of(line.target().substring(start).split("&", -1));
    }

    static String keyOf(String pair) {
        int equals = pair.indexOf('=');
        return equals < 0 ? pair : pair.substring(0, equals);
    }

    boolean isOnPath() {
        return part == Part.SEGMENT || part == Part.EXTENSION;
    }

    /** Allocates nothing. The request's path must have a segment at this condition's position. */
    boolean holdsFor(RequestLine line, int pathEnd) {
        String target = line.target();
        return switch (part) {
            case SEGMENT -> {
                int start = 1;
                for (int skipped = 0; skipped < position; skipped++) {
                    start = target.indexOf('/', start) + 1;
                }
                yield standsAt(target, start, "/?");
            }
            case EXTENSION -> target.startsWith(text, pathEnd - text.length());
            case QUERY_VALUE -> isInQuery(target, pathEnd, "&");
            case QUERY_KEY -> isInQuery(target, pathEnd, "&=");
            case HOST ->
                line.host().regionMatches(true, 0, text, 0, text.length()) && endsAt(line.host(), text.length(), ":");
        };
    }

    private boolean isInQuery(String target, int pathEnd, String enders) {
        for (int before = pathEnd; before >= 0; before = target.indexOf('&', before + 1)) {
            if (standsAt(target, before + 1, enders)) {
                return true;
            }
        }
        return false;
    }

    private boolean standsAt(String target, int start, String enders) {
        return target.startsWith(text, start) && endsAt(target, start + text.length(), enders);
    }

    private static boolean endsAt(String whole, int index, String enders) {
        return index == whole.length() || enders.indexOf(whole.charAt(index)) >= 0;
    }
}
