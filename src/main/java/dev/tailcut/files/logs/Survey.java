package dev.tailcut.files.logs;

import dev.tailcut.files.csv.ColumnName;
import dev.tailcut.files.csv.Delimited;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.Syntax;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.Lines.Line;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.files.text.TraceException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The columns of a file's first lines, and the ways to find one. */
final class Survey {
    /** Lines whose keys are data could each bring new ones. */
    private static final int MAX_COLUMNS = 500;

    final InputFile file;
    final Syntax syntax;

    private final List<String> names;
    private final Map<String, Integer> indexes = new HashMap<>();
    private final Map<String, Integer> wanted = new HashMap<>();
    private final List<Row> rows = new ArrayList<>();
    private final List<Column> columns;

    Survey(InputFile file, Syntax syntax, List<Line> opening) {
        this.file = file;
        this.syntax = syntax;
        names = new ArrayList<>(syntax.header());
        ToIntFunction<String> column =
                name -> names.size() < MAX_COLUMNS ? indexOf(name) : indexes.getOrDefault(name, -1);
        for (Line line : opening) {
            Row row = line.text().startsWith("#") ? null : syntax.split(line, column);
            if (row != null && row.width() > 0) {
                rows.add(row);
            }
        }
        int width = names.isEmpty() ? rows.stream().mapToInt(Row::width).max().orElse(0) : names.size();
        columns = IntStream.range(0, Math.min(width, MAX_COLUMNS))
                .filter(index -> syntax instanceof Delimited || rows.stream().anyMatch(row -> row.has(index)))
                .mapToObj(this::column)
                .toList();
    }

    /** Returns the fields that are wanted, or null for a heading. Several threads may split lines at once. */
    @Nullable
    Row split(Line line) {
        return line.text().startsWith("#") ? null : syntax.split(line, name -> wanted.getOrDefault(name, -1));
    }

    List<Row> rows() {
        return rows;
    }

    Stream<Column> columns() {
        return columns.stream();
    }

    Column column(int index) {
        List<String> values = rows.stream()
                .map(row -> row.value(index))
                .filter(value -> !value.isEmpty())
                .toList();
        return new Column(file.name(), index, new ColumnName(index < names.size() ? names.get(index) : ""), values);
    }

    /**
     * Has a field read from every line, and returns its column. If the opening lacks the field, later lines may still
     * have it under the first of {@code later}. A nested field is reached only if each object above it is wanted too.
     */
    Column want(Column found, List<String> later) {
        boolean mayComeLater = !found.exists() && !later.isEmpty() && !(syntax instanceof Delimited);
        Column column = mayComeLater ? column(indexOf(later.get(0))) : found;
        String name = column.title();
        wanted.put(name, column.index());
        for (int dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
            wanted.put(name.substring(0, dot + 1), column.index());
        }
        return column;
    }

    /** A name that the opening lacks is given a new column. */
    private int indexOf(String name) {
        return indexes.computeIfAbsent(name, absent -> {
            if (!names.contains(name)) {
                names.add(name);
            }
            return names.indexOf(name);
        });
    }

    /** Returns the suitable column whose name comes first among these, or {@link Column#NONE}. */
    Column find(List<String> preferred, Predicate<Column> suits) {
        List<String> plain = preferred.stream().map(ColumnName::plain).toList();
        return columns()
                .filter(column -> column.name().placeAmong(plain) >= 0 && suits.test(column))
                .min(Comparator.comparingInt(column -> column.name().placeAmong(plain)))
                .orElse(Column.NONE);
    }

    /** Returns the column that a user has named, or in a table numbered. Case counts only between two that fit. */
    Column named(String name) {
        if (syntax instanceof Delimited && name.matches("[1-9]\\d{0,3}") && !names.contains(name)) {
            return column(Integer.parseInt(name) - 1);
        }
        return columns()
                .filter(column ->
                        Stream.of("", "$", ".").anyMatch(mark -> name.equalsIgnoreCase(mark + column.title())))
                .min(Comparator.comparing(column -> !name.endsWith(column.title())))
                .orElseThrow(() ->
                        file.error("there is no column '" + TextInput.printable(name) + "'; name another" + choices()));
    }

    /** Returns an error about a column's first cell that passes a test, or else about its very first. */
    TraceException error(Column column, Predicate<String> test, String problem) {
        Stream<Row> passing = rows.stream().filter(row -> test.test(column.in(row)));
        return column.error(passing.findFirst().orElse(rows.get(0)), problem);
    }

    /** Ends a message that asks for the column of times. */
    String choices() {
        String numeric = listed(columns().filter(Role.WHOLE_TIME::suits));
        return numeric.isEmpty() ? "" : " (those with numbers are " + numeric + ")";
    }

    /** Whether a field is there, which as {@code URL=http} must also have a value that begins so. */
    boolean hasMark(String mark) {
        String[] parts = mark.split("=", 2);
        String name = ColumnName.plain(parts[0]);
        return columns()
                .anyMatch(column -> ColumnName.plain(column.title()).equals(name)
                        && (parts.length == 1 || column.share(value -> value.startsWith(parts[1])) > 0));
    }

    /** Lists the first few columns' names, for a message. */
    static String listed(Stream<Column> columns) {
        return columns.limit(20)
                .map(column ->
                        column.title().isEmpty() ? "" + (column.index() + 1) : TextInput.printable(column.title()))
                .collect(Collectors.joining(", "));
    }
}
