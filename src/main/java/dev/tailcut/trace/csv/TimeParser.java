package dev.tailcut.trace.csv;

import dev.tailcut.trace.TextInput;
import dev.tailcut.trace.TraceException;
import dev.tailcut.trace.csv.RowReader.Row;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Parses the cells of a file's time columns into seconds. If the unit or the decimal mark is unclear, it fails with a
 * message that asks for it.
 */
final class TimeParser {
    private static final Set<String> MISSING = Set.of("", "-", "na", "n/a", "#n/a", "nan", "null", "none");
    /**
     * The longest service time accepted. A longer one is a timestamp or a mistake, and the fit's sums must stay finite.
     */
    private static final double MAX_SECONDS = 1e9;

    private final TraceOptions options;
    private final Columns columns;
    private final DecimalMark decimal;
    private final Map<Integer, Unit> units = new HashMap<>();

    TimeParser(Dialect dialect, Columns columns, TraceOptions options) {
        this.options = options;
        this.columns = columns;
        List<Integer> timeColumns = Stream.concat(columns.durations.stream(), Stream.of(columns.arrival, columns.start))
                .filter(column -> column >= 0)
                .toList();
        decimal = options.decimal() != null ? options.decimal() : decimalOf(dialect.data(), timeColumns);
        for (int column : timeColumns) {
            Unit named = columns.name(column).unit().orElse(null);
            if (named != null
                    && options.unit() != null
                    && named != options.unit()
                    && columns.durations.contains(column)) {
                throw new TraceException(options.name() + ": " + columns.describe(column) + " is in " + named.symbol()
                        + ", but the unit was given as " + options.unit().symbol()
                        + "; drop --unit or rename the column");
            }
            Unit unit = named != null ? named : options.unit();
            if (unit != null) {
                units.put(column, unit);
            }
        }
    }

    static boolean isMissing(String cell) {
        return cell.length() <= 4 && MISSING.contains(cell.toLowerCase(Locale.ROOT));
    }

    /** Whether a column of instants can be read: it is there, it is in numbers, and its unit is known. */
    boolean canRead(int column, List<Row> rows) {
        return rows.stream()
                .map(row -> row.cell(column))
                .anyMatch(cell -> DecimalMark.isNumber(cell)
                        && (units.containsKey(column)
                                || DecimalMark.unitIn(cell).isPresent()));
    }

    double duration(Row row, int column) {
        double seconds = instant(row, column);
        if (seconds < 0 || seconds > MAX_SECONDS) {
            throw error(row, column, "is not a possible service time; mend or remove the row");
        }
        return seconds;
    }

    double instant(Row row, int column) {
        String cell = row.cell(column);
        double amount = decimal.parse(cell);
        if (!Double.isFinite(amount)) {
            boolean otherMark = Double.isNaN(amount) && DecimalMark.isNumber(cell);
            throw error(
                    row,
                    column,
                    otherMark
                            ? "has another decimal mark than the rest; use one throughout"
                            : "is not a number; mend or remove the row");
        }
        Unit unit = DecimalMark.unitIn(cell).orElse(units.get(column));
        if (unit == null) {
            throw error(
                    row,
                    column,
                    "has no unit; give one with --unit ms (or s, us, ns), or in the header, as latency_ms");
        }
        return unit.toSeconds(amount);
    }

    TraceException error(Row row, int column, String problem) {
        return new TraceException(options.name() + ":" + row.line() + ": '" + TextInput.printable(row.cell(column))
                + "' in " + columns.describe(column) + " " + problem);
    }

    /**
     * Detects the decimal mark from the first cell that can be read only one way. A cell such as {@code 1,234} can be
     * read both ways.
     */
    private DecimalMark decimalOf(List<Row> data, List<Integer> timeColumns) {
        Row withComma = null;
        int commaColumn = 0;
        boolean anyWhole = false;
        for (Row row : data) {
            for (int column : timeColumns) {
                String cell = row.cell(column);
                boolean point = !Double.isNaN(DecimalMark.POINT.parse(cell));
                if (point == Double.isNaN(DecimalMark.COMMA.parse(cell))) {
                    return point ? DecimalMark.POINT : DecimalMark.COMMA;
                }
                if (point && cell.contains(",")) {
                    withComma = row;
                    commaColumn = column;
                }
                anyWhole |= point && !cell.contains(",");
            }
        }
        if (withComma != null && anyWhole) {
            throw error(
                    withComma,
                    commaColumn,
                    "may have decimals or thousands; say which with --decimal comma or --decimal point");
        }
        return withComma != null ? DecimalMark.COMMA : DecimalMark.POINT;
    }
}
