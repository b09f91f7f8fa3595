package dev.tailcut.offline.report;

import dev.tailcut.model.stochastic.Percentiles;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Function;

/** A table for a terminal. The first column is aligned left and the others right. Rows that read alike show once. */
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
        var starred = new LinkedHashMap<List<String>, Boolean>();
        rows.forEach(row -> starred.merge(row.cells, row.starred, Boolean::logicalOr));
        var shown = new ArrayList<List<String>>();
        starred.forEach((cells, star) -> {
            var line = new ArrayList<>(cells);
            if (star) {
                line.set(0, line.get(0) + " *");
            }
            shown.add(line);
        });
        return shown;
    }

    /** Returns the rows, each with its line ending. */
    public String toText() {
        var text = new StringBuilder();
        int[] widths =
                new int[rows.stream().mapToInt(row -> row.cells.size()).max().orElse(0)];
        for (List<String> row : cells()) {
            for (int i = 0; i < row.size(); i++) {
                widths[i] = Math.max(widths[i], row.get(i).length());
            }
        }
        for (List<String> row : cells()) {
            var line = new StringBuilder();
            for (int i = 0; i < row.size(); i++) {
                String cell = row.get(i);
                String padding = " ".repeat(widths[i] - cell.length());
                line.append(i == 0 ? cell + padding : "  " + padding + cell);
            }
            text.append(line.toString().stripTrailing()).append(System.lineSeparator());
        }
        return text.toString();
    }

    public static final class Row {
        private final List<String> cells = new ArrayList<>();

        private boolean starred;

        /** Marks the row as the chosen one, if it is. */
        Row starIf(boolean chosen) {
            starred = chosen;
            return this;
        }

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
