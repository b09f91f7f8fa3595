package dev.tailcut.files.logs;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * Fields between spaces, named by their places or written as {@code key=value}. Places count from an anchor, which is
 * the timestamp, so that whatever syslog or a container puts before a line does not matter.
 *
 * @param names the names of the anchor and of the tokens after it, where an empty name is a token of no interest
 */
record TokenSyntax(Predicate<String> isAnchor, List<String> names) implements Syntax {
    /** Only {@code key=value}, as in logfmt. */
    static final TokenSyntax KEYED = new TokenSyntax(token -> true, List.of());

    @Override
    public Map<String, String> split(String line, Predicate<String> wanted) {
        Tokens tokens = Tokens.fromAnchor(line, isAnchor);
        var fields = new LinkedHashMap<String, String>();
        for (int i = 0; i < tokens.size(); i++) {
            if (i < names.size() && !names.get(i).isEmpty()) {
                if (wanted.test(names.get(i))) {
                    fields.put(names.get(i), tokens.bare(i));
                }
            } else if (Character.isLetter(tokens.firstChar(i))) {
                String token = tokens.get(i);
                int equals = token.indexOf('=');
                if (equals > 0) {
                    fields.putIfAbsent(token.substring(0, equals), Tokens.bare(token.substring(equals + 1)));
                }
            }
        }
        return fields;
    }

    /** Whether the token is a timestamp in brackets, and not an IPv6 address or a process number. */
    static boolean isBracketedTime(String token) {
        return token.charAt(0) == '['
                && token.length() > "[2026-01-01 00:00]".length()
                && token.endsWith("]")
                && (token.charAt(3) == '/' || token.charAt(5) == '-');
    }
}
