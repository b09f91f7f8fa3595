package dev.tailcut.files.csv;

import dev.tailcut.files.text.Lines;
import dev.tailcut.files.text.Lines.Line;
import java.util.List;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * CSV, and its kin with other separators. A library of CSV would take the rest of a file for one cell after a quote
 * that is never closed, where a log must lose only the line that was cut.
 */
public final class Delimited implements Syntax {
    /** The separator of a file with one column: a control character that no text holds. */
    static final char NO_SEPARATOR = '\u001f';

    /** How the W3C format of IIS and CloudFront begins its header, whose names have spaces between them. */
    private static final String W3C_HEADER = "#Fields:";
    /** Room for a stack trace in a load test's message of failure. */
    private static final int MAX_LINES_IN_ROW = 200;

    private final char separator;
    private final List<String> header;
    private final List<List<String>> preamble;
    private final Set<String> preambleStarts;
    /** A row whose quoted cells are all closed where they should be. */
    private final Pattern wholeRow;

    /** {@code preamble} has the rows above the data, which are headings wherever they come again. */
    public Delimited(char separator, List<String> header, List<Row> preamble) {
        this.separator = separator;
        this.header = header;
        this.preamble = preamble.stream().map(Row::cells).toList();
        preambleStarts = preamble.stream().map(row -> row.cell(0)).collect(Collectors.toSet());
        String between = "\\x%02x".formatted((int) separator);
        String cell = " *+(?:\"(?:[^\"]++|\"\")*+\" *?|(?!\")[^" + between + "]*+)";
        wholeRow = Pattern.compile("(?:" + cell + between + ")*+" + cell);
    }

    @Override
    public List<String> header() {
        return header;
    }

    @Override
    public @Nullable Row split(Line line, ToIntFunction<String> columns) {
        Row row = cells(line);
        boolean above = preambleStarts.contains(row.cell(0)) && preamble.contains(row.cells());
        return above || row.width() == 0 || row.cell(0).startsWith("#") ? null : row;
    }

    /** Whether the line is the header, which comes again where two files were joined. */
    public boolean isHeader(Line line) {
        return !preamble.isEmpty() && cells(line).cells().equals(preamble.get(preamble.size() - 1));
    }

    /** A quoted cell may go on in later lines. */
    @Override
    public Line join(Line first, Lines lines, int skipped) {
        if (!hasOddQuotes(first.text())) {
            return first;
        }
        var text = new StringBuilder();
        Line line = first;
        for (int i = 0; line != null && i < MAX_LINES_IN_ROW && text.length() < Lines.MAX_CHARS; i++) {
            Matcher row = wholeRow.matcher(text.append(line.text()));
            if (row.matches()) {
                return new Line(line.number(), text.toString());
            }
            line = row.hitEnd() ? lines.peek(skipped + i) : null;
            text.append('\n');
        }
        return first;
    }

    private static boolean hasOddQuotes(String text) {
        boolean odd = false;
        for (int quote = text.indexOf('"'); quote >= 0; quote = text.indexOf('"', quote + 1)) {
            odd = !odd;
        }
        return odd;
    }

    /** Returns the trimmed cells, without their quotes. Where the separator is a space, a run of them counts as one. */
    Row cells(Line line) {
        String text = line.text();
        boolean w3c = text.startsWith(W3C_HEADER);
        char between = w3c ? ' ' : separator;
        var row = new Row(line.number());
        for (int start = w3c ? W3C_HEADER.length() : 0, column = 0; start <= text.length(); column++) {
            while (start < text.length()
                    && isPadding(text.charAt(start))
                    && (text.charAt(start) != between || between == ' ')) {
                start++;
            }
            int close = text.startsWith("\"", start) ? closingQuote(text, start) : -1;
            int end = text.indexOf(between, Math.max(start, close));
            end = end < 0 ? text.length() : end;
            row.put(
                    column,
                    trim(
                            close < 0
                                    ? text.substring(start, end)
                                    : text.substring(start + 1, close).replace("\"\"", "\"")
                                            + text.substring(close + 1, end)));
            start = end + 1;
        }
        return row;
    }

    private static int closingQuote(String text, int open) {
        int quote = text.indexOf('"', open + 1);
        while (quote >= 0 && text.startsWith("\"\"", quote)) {
            quote = text.indexOf('"', quote + 2);
        }
        return quote;
    }

    /** A spreadsheet writes an empty row as separators, which form one cell if the file is read as a single column. */
    private static String trim(String cell) {
        int start = 0;
        int end = cell.length();
        while (start < end && isPadding(cell.charAt(start))) {
            start++;
        }
        while (start < end && isPadding(cell.charAt(end - 1))) {
            end--;
        }
        char first = start < end ? cell.charAt(start) : ' ';
        boolean onlySeparators = (first == ',' || first == ';') && cell.matches("[,;\\s]+");
        return onlySeparators ? "" : cell.substring(start, end).replace('\u00a0', ' ');
    }

    /** Besides white space: no-break spaces, the byte-order marks of joined files, and the end-of-file byte of DOS. */
    private static boolean isPadding(char c) {
        return c <= ' ' || (c > '~' && (Character.isSpaceChar(c) || c == '\uFEFF' || c == '\u200B'));
    }
}
