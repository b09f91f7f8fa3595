package dev.tailcut.files.logs;

import dev.tailcut.files.csv.ColumnName;
import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.files.text.TraceException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * A column of a table, or a field of a log.
 *
 * @param index its place in a row
 * @param values its cells in the file's opening, other than those that say that they have no value
 */
record Column(String file, int index, ColumnName name, List<String> values) {
    /** Stands for a column that the file lacks. Its cell is empty in every row. */
    static final Column NONE = new Column("", -1, new ColumnName(""), List.of());

    /** So few of a log's lines may be cut short, or of another format. */
    private static final double STRAY_SHARE = 0.01;

    boolean exists() {
        return index >= 0;
    }

    String title() {
        return name.text();
    }

    String in(Row row) {
        return row.cell(index);
    }

    boolean mostly(Predicate<String> test) {
        return share(test) > 0.5;
    }

    /** The share of its values that pass a test, or NaN if it has none. */
    double share(Predicate<String> test) {
        return (double) values.stream().filter(test).count() / values.size();
    }

    /** Those of its values that are numbers, without their units. */
    double[] numbers() {
        return values.stream()
                .mapToDouble(DecimalMark::either)
                .filter(Double::isFinite)
                .toArray();
    }

    /** The unit after its first number that has one. A column in which numbers often lack one has none. */
    Optional<Unit> unitInCells() {
        return share(cell -> DecimalMark.unitIn(cell).isEmpty() && DecimalMark.either(cell) > 0) > STRAY_SHARE
                ? Optional.empty()
                : values.stream()
                        .flatMap(cell -> DecimalMark.unitIn(cell).stream())
                        .findFirst();
    }

    long distinct() {
        return values.stream().distinct().count();
    }

    /** Its name or its number, for a message. */
    String describe() {
        return title().isEmpty() ? "column " + (index + 1) : "column '" + TextInput.printable(title()) + "'";
    }

    /** Returns an error that quotes its cell in a row, and names the line. */
    TraceException error(Row row, String problem) {
        String cell = TextInput.printable(in(row));
        return new TraceException(file + ":" + row.line() + ": '" + cell + "' in " + describe() + " " + problem);
    }

    /** Whether it just numbers the rows, as a spreadsheet or a data frame does. */
    boolean countsRows() {
        double[] numbers = numbers();
        return numbers.length >= 5 && IntStream.range(1, numbers.length).allMatch(i -> numbers[i] == numbers[0] + i);
    }
}
