package dev.tailcut.files.logs;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * Rows of CSV, or of its kin with other separators. The traces' CSV library is too slow for logs of millions of lines,
 * and stops at a quote that is never closed, where a log must lose only that line.
 */
record DelimitedSyntax(char separator, List<String> names, List<String> preamble) implements Syntax {
    @Override
    public Map<String, String> split(String line, Predicate<String> wanted) {
        List<String> cells = cells(line, separator);
        while (cells.size() > names.size() && cells.get(cells.size() - 1).isEmpty()) {
            cells.remove(cells.size() - 1);
        }
        // With a cell too many, there is no telling which cells have moved.
        if (cells.size() > names.size()) {
            return Map.of();
        }
        var fields = new LinkedHashMap<String, String>();
        for (int i = 0; i < cells.size(); i++) {
            if (wanted.test(names.get(i))) {
                fields.putIfAbsent(names.get(i), cells.get(i));
            }
        }
        return fields;
    }

    @Override
    public boolean isHeading(String line) {
        return line.startsWith("#")
                || preamble.contains(line)
                || (line.charAt(0) == separator && line.replace(separator, ' ').isBlank());
    }

    /** Returns the trimmed cells, without their quotes. Where the separator is a space, a run of them counts as one. */
    static List<String> cells(String line, char separator) {
        var cells = new ArrayList<String>(32);
        int start = 0;
        while (start <= line.length()) {
            while (start < line.length() && line.charAt(start) == ' ') {
                start++;
            }
            int close = line.startsWith("\"", start) ? closingQuote(line, start) : -1;
            int end = line.indexOf(separator, Math.max(start, close));
            end = end < 0 ? line.length() : end;
            String cell = close < 0
                    ? line.substring(start, end)
                    : line.substring(start + 1, close).replace("\"\"", "\"");
            cells.add(cell.replace('\u00a0', ' ').strip());
            start = end + 1;
        }
        return cells;
    }

    private static int closingQuote(String line, int open) {
        int quote = line.indexOf('"', open + 1);
        while (quote >= 0 && line.startsWith("\"\"", quote)) {
            quote = line.indexOf('"', quote + 2);
        }
        return quote;
    }
}
