package dev.tailcut.files.csv;

import dev.tailcut.files.csv.RowReader.Row;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.files.text.TraceException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Parses the cells of a file's time columns into seconds. If the unit or the decimal mark is unclear, it fails with a
 * message that asks for it.
 */
final class TimeParser {
    /**
     * The longest service time accepted. A longer one is a timestamp or a mistake, and the fit's sums must stay finite.
     */
    private static final double MAX_SECONDS = 1e9;

    private final InputFile file;
    private final Columns columns;
    private final DecimalMark decimal;
    private final Map<Integer, Unit> units = new HashMap<>();

    TimeParser(InputFile file, Dialect dialect, Columns columns, TraceOptions options) {
        this.file = file;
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
                throw file.error(columns.describe(column) + " is in " + named.symbol()
                        + ", but the unit was given as " + options.unit().symbol()
                        + "; drop --unit or rename the column");
            }
            Unit unit = named != null ? named : options.unit();
            if (unit != null) {
                units.put(column, unit);
            }
        }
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
        Unit unit = unitOf(row, column).orElse(null);
        if (unit == null) {
            throw error(
                    row,
                    column,
                    "has no unit; give one with --unit ms (or s, us, ns), or in the header, as latency_ms");
        }
        return unit.toSeconds(amount);
    }

    Optional<Unit> unitOf(Row row, int column) {
        return DecimalMark.unitIn(row.cell(column)).or(() -> Optional.ofNullable(units.get(column)));
    }

    TraceException error(Row row, int column, String problem) {
        return new TraceException(file.name() + ":" + row.line() + ": '" + TextInput.printable(row.cell(column))
                + "' in " + columns.describe(column) + " " + problem);
    }

    private DecimalMark decimalOf(List<Row> data, List<Integer> timeColumns) {
        Optional<DecimalMark> mark = DecimalMark.of(data.stream()
                .flatMap(row -> timeColumns.stream().map(row::cell))
                .toList());
        return mark.orElseThrow(() -> data.stream()
                .flatMap(row -> timeColumns.stream()
                        .filter(column -> row.cell(column).contains(","))
                        .map(column -> error(
                                row,
                                column,
                                "may have decimals or thousands; say which with --decimal comma or --decimal point")))
                .findFirst()
                .orElseThrow());
    }
}
