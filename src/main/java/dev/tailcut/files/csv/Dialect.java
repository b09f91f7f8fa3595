package dev.tailcut.files.csv;

import dev.tailcut.files.csv.RowReader.Row;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.TraceException;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The CSV dialect of a file, as judged from its opening, which is its first lines.
 *
 * @param header the row that names the columns, if there is one
 * @param data the opening's rows, starting at the first that holds data
 */
record Dialect(char separator, @Nullable Row header, List<Row> data) {
    /** The separators to try, in order of preference. The comma is last because it is also a decimal mark. */
    private static final List<Character> SEPARATORS = List.of(RowReader.NO_SEPARATOR, '\t', ';', '|', ' ', ',');

    private static final int MAX_ROWS = 2_000;

    /** Detects the dialect, choosing the separator that yields the most numbers. */
    static Dialect of(InputFile file, TraceOptions options) throws IOException {
        String opening = file.opening();
        Dialect best = split(opening, RowReader.NO_SEPARATOR);
        Dialect single = best;
        for (char separator : SEPARATORS) {
            Dialect tried = split(opening, separator);
            if (tried.numbers() > best.numbers()) {
                best = tried;
            }
        }
        boolean couldBeOneColumn =
                !single.data.isEmpty() && single.data.stream().allMatch(row -> row.numbers() == 1);
        return couldBeOneColumn && best.separator != RowReader.NO_SEPARATOR && best.isOneColumnCutInTwo(file, options)
                ? single
                : best;
    }

    private static Dialect split(String opening, char separator) throws IOException {
        var rows = new ArrayList<Row>();
        var source = new RowReader(new StringReader(opening), separator);
        try {
            for (Row row = source.next(); row != null && rows.size() < MAX_ROWS; row = source.next()) {
                rows.add(row);
            }
        } catch (IOException openQuote) {
            // The opening may end inside a quote. A quote that never closes is reported when the whole file is read.
            return around(separator, rows);
        }
        return around(separator, rows);
    }

    private static Dialect around(char separator, List<Row> rows) {
        int start = Preamble.length(rows);
        return new Dialect(separator, Preamble.header(rows.subList(0, start)), rows.subList(start, rows.size()));
    }

    private long numbers() {
        return data.stream().mapToLong(Row::numbers).sum();
    }

    /**
     * Returns whether the separator has wrongly cut single numbers in two. It is called when every line also reads as
     * one number, as {@code 12,5} and {@code 1 250} do, and fails if neither reading is clear.
     */
    private boolean isOneColumnCutInTwo(InputFile file, TraceOptions options) {
        if (header != null && separator == ',' && header.cells().size() > 1) {
            return false;
        }
        if (data.stream()
                .anyMatch(row -> row.cells().size() != data.get(0).cells().size())) {
            return true;
        }
        if (separator != ',') {
            return false;
        }
        if (options.decimal() != null) {
            return options.decimal() == DecimalMark.COMMA;
        }
        List<String> seconds = data.stream()
                .map(row -> row.cell(1))
                .filter(cell -> cell.length() > 1)
                .toList();
        if (seconds.stream().anyMatch(cell -> cell.startsWith("0") || cell.contains("E"))) {
            return true;
        }
        // If the second cells were decimals, one in ten would begin with a zero, and none does.
        if (seconds.size() >= 100 || data.stream().anyMatch(row -> row.cell(1).contains("."))) {
            return false;
        }
        if (header != null
                || (seconds.isEmpty()
                        && data.stream().filter(row -> row.cell(0).length() > 1).count() >= 10)) {
            return true;
        }
        throw new TraceException(file.name() + ":" + data.get(0).line() + ": '"
                + String.join(",", data.get(0).cells())
                + "' may be one number or two; say which with --decimal comma or --decimal point, or add a header");
    }
}
