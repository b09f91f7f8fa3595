package dev.tailcut.files.csv;

import dev.tailcut.model.trace.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The cells of one line, by column. A line that does not fit its file's format gives a row with none. */
public final class Row {
    /** Room for the columns of the usual formats. */
    private static final int USUAL_COLUMNS = 24;

    private final long line;
    private @Nullable String[] cells = new String[USUAL_COLUMNS];
    private int width;

    public Row(long line) {
        this.line = line;
    }

    public long line() {
        return line;
    }

    /** Fills a cell, unless it is filled already or the column is -1. */
    public void put(int column, String text) {
        if (column >= cells.length) {
            cells = Arrays.copyOf(cells, 2 * column);
        }
        if (column >= 0 && cells[column] == null) {
            cells[column] = text;
            width = text.isEmpty() ? width : Math.max(width, column + 1);
        }
    }

    /** Whether the line has this cell, even an empty one. */
    public boolean has(int column) {
        return column >= 0 && column < cells.length && cells[column] != null;
    }

    /** A cell that the line lacks is empty. */
    public String cell(int column) {
        String text = column >= 0 && column < cells.length ? cells[column] : null;
        return text == null ? "" : text;
    }

    /** As {@link #cell}, but also empty where the cell says that it has no value, as {@code -} does. */
    public String value(int column) {
        String text = cell(column);
        return Numbers.isMissing(text) ? "" : text;
    }

    /** The number of columns up to the last cell that is not empty. */
    public int width() {
        return width;
    }

    public List<String> cells() {
        return IntStream.range(0, width).mapToObj(this::cell).toList();
    }

    long numbers() {
        return cells().stream().filter(DecimalMark::isNumber).count();
    }
}
