package dev.tailcut.offline.report;

import dev.tailcut.model.stochastic.Percentiles;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** A table for a terminal. The first column is aligned left and the others right. */
public final class Table {
    private final List<Row> rows = new ArrayList<>();

    public Table(String... headings) {
        row(headings);
    }

    public Table percentileColumns(List<Double> percents) {
        rows.get(0).add(percents, percent -> "p" + Percentiles.label(percent));
        return this;
    }

    public Table columns(String... headings) {
        rows.get(0).add(headings);
        return this;
    }

    public Row row(String... cells) {
        var row = new Row();
        rows.add(row);
        return row.add(cells);
    }

    List<List<String>> cells() {
        return rows.stream().map(row -> row.cells).toList();
    }

    /** Returns the rows, each with its line ending. */
    public String toText() {
        var text = new StringBuilder();
        int[] widths =
                new int[rows.stream().mapToInt(row -> row.cells.size()).max().orElse(0)];
        for (Row row : rows) {
            for (int i = 0; i < row.cells.size(); i++) {
                widths[i] = Math.max(widths[i], row.cells.get(i).length());
            }
        }
        for (Row row : rows) {
            var line = new StringBuilder();
            for (int i = 0; i < row.cells.size(); i++) {
                String cell = row.cells.get(i);
                String padding = " ".repeat(widths[i] - cell.length());
                line.append(i == 0 ? cell + padding : "  " + padding + cell);
            }
            text.append(line.toString().stripTrailing()).append(System.lineSeparator());
        }
        return text.toString();
    }

    public static final class Row {
        private final List<String> cells = new ArrayList<>();

        public Row add(String... more) {
            cells.addAll(List.of(more));
            return this;
        }

        public <T> Row add(List<T> items, Function<T, String> cell) {
            items.forEach(item -> cells.add(cell.apply(item)));
            return this;
        }
    }
}
