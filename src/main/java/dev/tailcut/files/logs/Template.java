package dev.tailcut.files.logs;

import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.Syntax;
import dev.tailcut.files.text.Lines.Line;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;

/**
 * A line of text in which each field is known by its place, or is written as {@code key=value}.
 *
 * @param start finds where a line's first field begins, or gives -1, so that whatever syslog or a container puts before
 *     it does not matter
 * @param loose whether the line is any number of tokens between spaces. If not, it must have exactly the fields given
 */
record Template(ToIntFunction<String> start, List<Field> fields, boolean loose) implements Syntax {
    /** Only {@code key=value}, as in logfmt. */
    static final Template KEYED = new Template(text -> 0, List.of(), true);

    private static final Field UNNAMED = new Field("", 0, " ");
    private static final int LEAST_TIMESTAMP = "[2026-01-01 00:00]".length();

    /**
     * A field, and the text that follows it.
     *
     * @param spaces how many spaces its value holds outside quotes and brackets
     */
    record Field(String name, int spaces, String after) {}

    /** {@code names} are those of the tokens, or of their parts as in {@code backend/server}, where _ is none. */
    static Template ofTokens(ToIntFunction<String> start, List<String> names) {
        List<Field> fields = Pattern.compile("([^ /]+)([ /])")
                .matcher(String.join(" ", names) + " ")
                .results()
                .map(field -> new Field(field.group(1).equals("_") ? "" : field.group(1), 0, field.group(2)))
                .toList();
        return new Template(start, fields, true);
    }

    /** Finds a timestamp in brackets, which an IPv6 address or a process number may also have. */
    static int bracketedTime(String text) {
        for (int at = text.indexOf('[');
                at >= 0 && at + LEAST_TIMESTAMP < text.length();
                at = text.indexOf('[', at + 1)) {
            if (Character.isDigit(text.charAt(at + 1))
                    && (text.charAt(at + 3) == '/' || text.charAt(at + 5) == '-')
                    && (at == 0 || text.charAt(at - 1) <= ' ')) {
                return at;
            }
        }
        return -1;
    }

    /** Finds the first token that ends as a timestamp in UTC does. */
    static int utcTime(String text) {
        int end = text.indexOf("Z ");
        return end < LEAST_TIMESTAMP ? -1 : text.lastIndexOf(' ', end) + 1;
    }

    @Override
    public Row split(Line line, ToIntFunction<String> columns) {
        String text = line.text();
        var row = new Row(line.number());
        int at = start.applyAsInt(text);
        for (int i = 0; at >= 0 && (loose ? at < text.length() : i < fields.size()); i++) {
            Field field = i < fields.size() ? fields.get(i) : UNNAMED;
            // HAProxy may put captured headers, or an id, before the quoted request.
            while (loose
                    && at < text.length()
                    && (text.charAt(at) <= ' ' || (text.charAt(at) != '"' && field.name.equals("request")))) {
                at = endOfToken(text, at, ' ') + 1;
            }
            int end = at > text.length() ? text.length() : endOf(i, field, text, at);
            if (end < 0) {
                return new Row(line.number());
            }
            if (at < text.length() || !loose) {
                put(field.name, text, at, end, columns, row);
            }
            at = end + field.after.length();
        }
        return row;
    }

    private void put(String name, String text, int start, int end, ToIntFunction<String> columns, Row row) {
        int value = start;
        if (name.isEmpty()) {
            int equals = start;
            while (equals < end && text.charAt(equals) != '=' && text.charAt(equals) != '"') {
                equals++;
            }
            if (equals == end || text.charAt(equals) != '=' || !Character.isLetter(text.charAt(start))) {
                return;
            }
            if (fields.isEmpty() && row.width() == 0) {
                row.put(columns.applyAsInt(JsonSyntax.PREFIX), text.substring(0, start));
            }
            name = text.substring(start, equals);
            value = equals + 1;
        }
        int column = columns.applyAsInt(name);
        if (column >= 0) {
            row.put(column, bare(text, value, end));
        }
    }

    /** Returns where a field's value ends, or -1 if the line lacks the text that follows it. */
    private int endOf(int index, Field field, String text, int start) {
        String after = field.after;
        if (loose || after.equals(" ")) {
            int end = endOfToken(text, start, after.charAt(0));
            for (int i = 0; i < field.spaces && end < text.length() && text.charAt(start) != '['; i++) {
                end = endOfToken(text, end + 1, ' ');
            }
            return (loose && after.charAt(0) == ' ') || text.startsWith(after, end) ? end : -1;
        }
        if (after.isEmpty()) {
            // In $host$request_uri the path's slash ends the host, and in %U%q the query's mark ends the path.
            String enders =
                    index + 1 == fields.size() ? "" : fields.get(index + 1).name.endsWith("uri") ? "/ \"" : "? \"";
            return enders.chars()
                    .map(ender -> text.indexOf(ender, start))
                    .filter(end -> end >= 0)
                    .min()
                    .orElse(text.length());
        }
        return after.charAt(0) == '"' ? unescaped(after, text, start) : text.indexOf(after, start);
    }

    /** A token ends at {@code stop} or at a space, but not within quotes, brackets, or one of nginx's lists. */
    private static int endOfToken(String text, int start, char stop) {
        char first = start < text.length() ? text.charAt(start) : ' ';
        int closer = first == '[' ? ']' : first == '{' ? '}' : 0;
        for (int end = closer == 0 ? start : Math.max(start, text.indexOf(closer, start)); end < text.length(); end++) {
            char c = text.charAt(end);
            if (c == '"') {
                end = unescaped("\"", text, end + 1);
                if (end < 0) {
                    break;
                }
            } else if (c <= ' ' ? end == start || !isWithinList(text, end) : c == stop) {
                return end;
            }
        }
        return text.length();
    }

    /** For a request that went to several backends, nginx writes {@code 0.001, 0.012}, or {@code 0.001 : 0.012}. */
    private static boolean isWithinList(String text, int space) {
        char next = space + 1 < text.length() ? text.charAt(space + 1) : 'a';
        return switch (text.charAt(space - 1)) {
            case ',' -> !Character.isLetter(next) || text.startsWith("unix:", space + 1);
            case ':' -> text.startsWith(" : ", space - 2);
            default -> next == ':' && text.startsWith(" : ", space);
        };
    }

    /** Returns the next index of {@code sought} that no backslash escapes, or -1. */
    private static int unescaped(String sought, String text, int from) {
        for (int at = text.indexOf(sought, from); at >= 0; at = text.indexOf(sought, at + 1)) {
            int backslashes = 0;
            while (at - backslashes > from && text.charAt(at - backslashes - 1) == '\\') {
                backslashes++;
            }
            if (backslashes % 2 == 0) {
                return at;
            }
        }
        return -1;
    }

    /**
     * Returns a value without its quotes or brackets, or a comma after it. A line that was cut lacks the last quote.
     */
    private static String bare(String text, int start, int endWithComma) {
        int end = endWithComma > start && text.charAt(endWithComma - 1) == ',' ? endWithComma - 1 : endWithComma;
        char first = end - start < 2 ? ' ' : text.charAt(start);
        boolean closed = first == '"' ? text.charAt(end - 1) == '"' : first == '[' && text.charAt(end - 1) == ']';
        return text.substring(closed || first == '"' ? start + 1 : start, closed ? end - 1 : end);
    }
}
