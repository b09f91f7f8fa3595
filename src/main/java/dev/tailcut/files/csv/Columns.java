package dev.tailcut.files.csv;

import dev.tailcut.files.csv.RowReader.Row;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.TextInput;
import java.util.List;
import java.util.stream.IntStream;

/** Finds which column of a trace holds what. An index of -1 means that the file has no such column. */
final class Columns {
    final int request;
    final int arrival;
    final int start;
    final int backend;
    final int outcome;
    final int kind;
    /** The columns of service times: one if each row is a copy, and several if each row is a request. */
    final List<Integer> durations;

    private final List<ColumnName> header;
    private final List<Row> data;

    Columns(InputFile file, Dialect dialect, TraceOptions options) {
        data = dialect.data();
        header = headerOf(dialect);
        request = find(ColumnName.REQUEST);
        arrival = find(ColumnName.ARRIVAL);
        start = find(List.of("start", "start time", "started", "started at"));
        backend = find(List.of("backend", "server"));
        outcome = find(List.of("outcome"));
        kind = find(List.of("kind"));
        durations = options.columns().isEmpty()
                ? findDurations()
                : options.columns().stream().map(name -> named(name, file)).toList();
        if (durations.isEmpty()) {
            throw file.error("no column of service times was found; name one duration_ms, or use --columns");
        }
    }

    ColumnName name(int column) {
        return column < header.size() ? header.get(column) : new ColumnName("");
    }

    /** The name of a column, or its number, for a message. */
    String describe(int column) {
        String name = name(column).text();
        return name.isEmpty() ? "column " + (column + 1) : "column '" + TextInput.printable(name) + "'";
    }

    int width() {
        return header.size();
    }

    /**
     * Returns the columns' names, or none if there is no header. A row above the data with fewer cells than the data is
     * a title, and not a header.
     */
    private static List<ColumnName> headerOf(Dialect dialect) {
        Row names = dialect.header();
        if (names == null
                || names.cells().size() < dialect.data().get(0).cells().size()) {
            return List.of();
        }
        return names.cells().stream().map(ColumnName::new).toList();
    }

    private int find(List<String> stems) {
        return IntStream.range(0, header.size())
                .filter(column -> header.get(column).is(stems))
                .findFirst()
                .orElse(-1);
    }

    private List<Integer> findDurations() {
        int own = find(List.of("duration"));
        if (own >= 0 && (request >= 0 || outcome >= 0)) {
            return List.of(own);
        }
        int width = header.isEmpty()
                ? data.stream().mapToInt(row -> row.cells().size()).max().orElse(0)
                : header.size();
        List<Integer> numeric = IntStream.range(0, width)
                .filter(column -> column != request && column != arrival && column != start && column != backend)
                .filter(column -> data.stream().anyMatch(row -> DecimalMark.isNumber(row.cell(column))))
                .filter(column -> width == 1 || (rank(column) < ColumnName.UNNAMED || !countsRows(column)))
                .filter(column -> rank(column) <= ColumnName.UNNAMED)
                .boxed()
                .toList();
        int best = numeric.stream().mapToInt(this::rank).min().orElse(0);
        return numeric.stream().filter(column -> rank(column) == best).toList();
    }

    private int rank(int column) {
        return header.isEmpty() ? ColumnName.UNNAMED : header.get(column).durationRank();
    }

    /** Whether the column just numbers the rows, as a spreadsheet or a data frame does. */
    boolean countsRows(int column) {
        double first = DecimalMark.POINT.parse(data.get(0).cell(column));
        return data.size() >= 5
                && IntStream.range(0, data.size())
                        .allMatch(i -> DecimalMark.POINT.parse(data.get(i).cell(column)) == first + i);
    }

    private int named(String name, InputFile file) {
        for (int column = 0; column < header.size(); column++) {
            if (header.get(column).text().equalsIgnoreCase(name)) {
                return column;
            }
        }
        if (name.matches("[1-9]\\d{0,3}")) {
            return Integer.parseInt(name) - 1;
        }
        List<String> names = header.stream()
                .map(column -> TextInput.printable(column.text()))
                .limit(20)
                .toList();
        throw file.error("there is no column '" + TextInput.printable(name) + "'; give its number"
                + (names.isEmpty() ? "" : ", or one of " + String.join(", ", names)));
    }
}
