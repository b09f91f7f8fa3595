package dev.tailcut.live.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringTokenizer;

/**
 * A request's path, parsed for every meaning that a backend might give it. Servers differ on dot segments, doubled
 * slashes, backslashes, parameters after a semicolon, and percent-escapes, which some decode twice.
 *
 * @param segments the usual reading: unescaped once, with dot segments resolved and empty segments dropped
 * @param pieces every part of the path that some server could take for a segment, in order and in lower case
 * @param isPlain whether every server reads the same segments
 */
record ParsedPath(List<String> segments, List<String> pieces, boolean isPlain) {
    private static final int MAX_UNESCAPES = 3;

    /** What some server takes to end a segment. */
    private static final String SEPARATORS = "/\\;?#\0";

    /** Parses the path of a target, ignoring its query. Each character of the target must stand for one byte. */
    static ParsedPath of(String target) {
        int query = target.indexOf('?');
        String path = query < 0 ? target : target.substring(0, query);
        String once = Target.unescape(path);
        String fully = once;
        for (int round = 1; round < MAX_UNESCAPES; round++) {
            fully = Target.unescape(fully);
        }
        // An escaped slash adds a segment.
        boolean plain = !once.contains("//") && !path.contains("%2F") && !path.contains("%2f");
        for (int i = 0; i < once.length(); i++) {
            char c = once.charAt(i);
            plain &= c == '/' || (c >= ' ' && c != '%' && SEPARATORS.indexOf(c) < 0);
        }
        var segments = new ArrayList<String>();
        for (String segment : split(once, "/")) {
            boolean dots = segment.equals(".") || segment.equals("..");
            plain &= !dots;
            if (!dots) {
                segments.add(segment);
            } else if (segment.equals("..") && !segments.isEmpty()) {
                segments.remove(segments.size() - 1);
            }
        }
        List<String> pieces = plain ? new ArrayList<>(segments) : split(fully, SEPARATORS);
        pieces.replaceAll(ParsedPath::folded);
        return new ParsedPath(segments, pieces, plain);
    }

    /**
     * Returns whether some backend could take the path to lie under the prefix. Case, a suffix such as {@code .json}
     * and surrounding spaces are ignored. If the path is not plain, any of its pieces may also be skipped, and a
     * wildcard needs none, since a server may give it an empty segment.
     */
    boolean couldMean(List<String> prefix) {
        int next = 0;
        for (String segment : prefix) {
            if (segment.equals(Route.ANY_SEGMENT)) {
                next += isPlain ? 1 : 0;
                continue;
            }
            String wanted = folded(segment);
            while (next < pieces.size()
                    && !pieces.get(next).equals(wanted)
                    && !pieces.get(next).startsWith(wanted + ".")) {
                if (isPlain) {
                    return false;
                }
                next++;
            }
            next++;
        }
        return next <= pieces.size();
    }

    static String folded(String piece) {
        return new String(piece.getBytes(ISO_8859_1), UTF_8).strip().toLowerCase(Locale.ROOT);
    }

    /** The parts between any of the separators, without the empty ones. */
    private static List<String> split(String text, String separators) {
        var parts = new ArrayList<String>();
        for (var tokens = new StringTokenizer(text, separators); tokens.hasMoreTokens(); ) {
            parts.add(tokens.nextToken());
        }
        return parts;
    }
}
