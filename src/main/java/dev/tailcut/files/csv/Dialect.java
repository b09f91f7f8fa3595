package dev.tailcut.files.csv;

import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.Lines;
import dev.tailcut.files.text.TraceException;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How a table is written, as judged from its opening.
 *
 * @param preamble the rows above the data
 * @param data the opening's rows, starting at the first that holds data
 */
public record Dialect(char separator, List<Row> preamble, List<Row> data) {
    /** The separators to try, in order of preference. The comma is last because it is also a decimal mark. */
    private static final List<Character> SEPARATORS = List.of('\t', ';', '|', ' ', ',');
    /** A header lies within this many rows of the top, below any titles. */
    private static final int MAX_PREAMBLE = 30;
    /** A row above the data is a title, and no header, if this many rows under it are all wider. */
    private static final int WIDER_ROWS = 3;

    /** Returns each way to cut a file in which a row near the top passes for a header. */
    public static Stream<Dialect> withHeader(Lines lines, Predicate<List<String>> isHeader) {
        // Names may hold spaces, and have one after each comma.
        return SEPARATORS.stream()
                .sorted(Comparator.comparing(separator -> separator == ' '))
                .flatMap(separator -> {
                    List<Row> rows = rowsOf(lines, separator);
                    return IntStream.range(1, Math.min(rows.size(), MAX_PREAMBLE))
                            .filter(index -> isHeader.test(rows.get(index - 1).cells()))
                            .map(index -> Preamble.holdsOnlyUnits(rows.get(index)) ? index + 1 : index)
                            .mapToObj(start -> cutAt(start, separator, rows));
                });
    }

    /** Returns the way to cut a file, which need have no header, that yields the most numbers. */
    public static Dialect ofNumbers(InputFile file, Lines lines, TraceOptions options) {
        Dialect single = split(lines, Delimited.NO_SEPARATOR);
        Dialect best = single;
        for (char separator : SEPARATORS) {
            Dialect tried = split(lines, separator);
            best = tried.numbers() > best.numbers() ? tried : best;
        }
        boolean couldBeOneColumn =
                !single.data.isEmpty() && single.data.stream().allMatch(row -> row.numbers() == 1);
        return couldBeOneColumn && best.separator != Delimited.NO_SEPARATOR && best.isOneColumnCutInTwo(file, options)
                ? single
                : best;
    }

    public Delimited syntax() {
        List<String> header = Preamble.header(preamble);
        boolean isTitle = data.stream().limit(WIDER_ROWS).allMatch(row -> row.width() > header.size());
        return new Delimited(separator, isTitle ? List.of() : header, preamble);
    }

    private static List<Row> rowsOf(Lines lines, char separator) {
        var syntax = new Delimited(separator, List.of(), List.of());
        return lines.peekBatch(syntax).stream()
                .map(syntax::cells)
                .filter(row -> row.width() > 0)
                .toList();
    }

    private static Dialect split(Lines lines, char separator) {
        List<Row> rows = rowsOf(lines, separator);
        return cutAt(Preamble.length(rows), separator, rows);
    }

    private static Dialect cutAt(int start, char separator, List<Row> rows) {
        return new Dialect(separator, rows.subList(0, start), rows.subList(start, rows.size()));
    }

    private long numbers() {
        return data.stream().mapToLong(Row::numbers).sum();
    }

    /**
     * Returns whether the separator has wrongly cut single numbers in two. It is called when every line also reads as
     * one number, as {@code 12,5} and {@code 1 250} do, and fails if neither reading is clear.
     */
    private boolean isOneColumnCutInTwo(InputFile file, TraceOptions options) {
        if (separator == ',' && Preamble.header(preamble).size() > 1) {
            return false;
        }
        if (data.stream().anyMatch(row -> row.width() != data.get(0).width())) {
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
        if (!preamble.isEmpty()
                || (seconds.isEmpty()
                        && data.stream().filter(row -> row.cell(0).length() > 1).count() >= 10)) {
            return true;
        }
        throw new TraceException(file.name() + ":" + data.get(0).line() + ": '"
                + String.join(",", data.get(0).cells())
                + "' may be one number or two; say which with --decimal comma or --decimal point, or add a header");
    }
}
