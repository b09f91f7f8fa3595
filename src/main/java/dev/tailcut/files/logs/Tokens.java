package dev.tailcut.files.logs;

import java.util.AbstractList;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Predicate;

/**
 * A line, cut at its spaces, except those within quotes or brackets, or within one of nginx's lists. A token keeps its
 * quotes and brackets. Its text is made only when asked for, since most of a long log's tokens are never used.
 */
final class Tokens extends AbstractList<String> {
    /** Room for the tokens of the usual formats. */
    private static final int USUAL_TOKENS = 20;

    private final String line;

    /** Each token's start and end. */
    private int[] bounds = new int[2 * USUAL_TOKENS];

    private int first;
    private int count;

    Tokens(String line) {
        this.line = line;
        int start = 0;
        while (start < line.length()) {
            int end = line.charAt(start) <= ' ' ? start : endOfToken(line, start);
            if (end > start) {
                bounds = 2 * count < bounds.length ? bounds : Arrays.copyOf(bounds, 2 * bounds.length);
                bounds[2 * count] = start;
                bounds[2 * count++ + 1] = end;
            }
            start = end + 1;
        }
    }

    /** Returns the tokens from the first anchor on, or none. */
    static Tokens fromAnchor(String line, Predicate<String> isAnchor) {
        var tokens = new Tokens(line);
        while (!tokens.isEmpty() && !isAnchor.test(tokens.get(0))) {
            tokens.first++;
        }
        return tokens;
    }

    @Override
    public int size() {
        return count - first;
    }

    @Override
    public String get(int index) {
        return line.substring(startOf(index), endOf(index));
    }

    char firstChar(int index) {
        return line.charAt(startOf(index));
    }

    /** Returns a token without its quotes or brackets, or a comma after it. */
    String bare(int index) {
        return bare(line, startOf(index), endOf(index));
    }

    static String bare(String token) {
        return bare(token, 0, token.length());
    }

    private static String bare(String text, int start, int endWithComma) {
        int end = endWithComma > start && text.charAt(endWithComma - 1) == ',' ? endWithComma - 1 : endWithComma;
        boolean wrapped = end - start >= 2 && closerOf(text.charAt(start)) == text.charAt(end - 1);
        return wrapped ? text.substring(start + 1, end - 1) : text.substring(start, end);
    }

    private int startOf(int index) {
        return bounds[2 * (first + Objects.checkIndex(index, size()))];
    }

    private int endOf(int index) {
        return bounds[2 * (first + index) + 1];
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
