package dev.tailcut.logs;

import java.util.ArrayList;
import java.util.List;

/** Cuts a line at its spaces, except those within quotes or brackets, or within one of nginx's lists. */
final class Tokens {
    private Tokens() {}

    /** Returns the tokens with their quotes and brackets. */
    static List<String> of(String line) {
        var tokens = new ArrayList<String>(32);
        int start = 0;
        while (start < line.length()) {
            int end = line.charAt(start) <= ' ' ? start : endOfToken(line, start);
            if (end > start) {
                tokens.add(line.substring(start, end));
            }
            start = end + 1;
        }
        return tokens;
    }

    /** Returns a token without its quotes or brackets, or a comma after it. */
    static String bare(String token) {
        int end = token.endsWith(",") ? token.length() - 1 : token.length();
        boolean wrapped = end >= 2 && closerOf(token.charAt(0)) == token.charAt(end - 1);
        return wrapped ? token.substring(1, end - 1) : token.substring(0, end);
    }

    /**
     * Whether a space lies within a list. For a request that went to several backends, nginx writes a value for each,
     * as {@code 0.001, 0.012}, or {@code 0.001 : 0.012}.
     */
    static boolean isWithinList(String line, int space) {
        if (space == 0 || space + 1 == line.length()) {
            return false;
        }
        char next = line.charAt(space + 1);
        return switch (line.charAt(space - 1)) {
            case ',' -> !Character.isLetter(next) || line.startsWith("unix:", space + 1);
            case ':' -> line.startsWith(" : ", space - 2);
            default -> next == ':' && line.startsWith(" : ", space);
        };
    }

    /** Returns the index of the next quote that has no backslash before it, or else the line's length. */
    static int closingQuote(String line, int from) {
        for (int quote = line.indexOf('"', from); quote >= 0; quote = line.indexOf('"', quote + 1)) {
            int backslashes = 0;
            while (quote - backslashes > from && line.charAt(quote - backslashes - 1) == '\\') {
                backslashes++;
            }
            if (backslashes % 2 == 0) {
                return quote;
            }
        }
        return line.length();
    }

    private static int endOfToken(String line, int start) {
        char first = line.charAt(start);
        int end = first == '[' || first == '{' ? Math.max(start, line.indexOf(closerOf(first), start)) : start;
        for (; end < line.length(); end++) {
            char c = line.charAt(end);
            if (c == '"') {
                end = closingQuote(line, end + 1);
            } else if (c <= ' ' && !isWithinList(line, end)) {
                return end;
            }
        }
        return line.length();
    }

    private static char closerOf(char opener) {
        return switch (opener) {
            case '"' -> '"';
            case '[' -> ']';
            case '{' -> '}';
            default -> '\n';
        };
    }
}
