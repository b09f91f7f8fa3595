package dev.tailcut.files.csv;

import dev.tailcut.model.trace.Numbers;
import java.util.List;
import java.util.stream.IntStream;

/** The rows above the data: titles, which may hold numbers too, a header, and perhaps a row of units. */
final class Preamble {
    /** This many consecutive rows with numbers are taken as data, and not as a title with a date in it. */
    private static final int MIN_DATA_RUN = 3;

    private Preamble() {}

    /**
     * Returns the number of rows above the data. It never counts a row that could be damaged data, since that must be
     * named in an error and not skipped.
     */
    static int length(List<Row> rows) {
        int start = firstSoundRow(rows);
        while (start > 0
                && start < rows.size()
                && isDamagedData(rows, start - 1, rows.get(start).width())) {
            start--;
        }
        return start;
    }

    /**
     * Returns the header: the preamble's last row, or its last two joined if the lower holds only units. None if the
     * preamble is empty.
     */
    static List<String> header(List<Row> preamble) {
        if (preamble.isEmpty()) {
            return List.of();
        }
        Row last = preamble.get(preamble.size() - 1);
        Row above = preamble.get(Math.max(0, preamble.size() - 2));
        if (above.line() == last.line() || !holdsOnlyUnits(last) || above.width() < last.width()) {
            return last.cells();
        }
        return IntStream.range(0, above.width())
                .mapToObj(column -> (above.cell(column) + " " + last.cell(column)).strip())
                .toList();
    }

    private static int firstSoundRow(List<Row> rows) {
        for (int i = 0; i < rows.size(); i++) {
            Row row = rows.get(i);
            if (row.numbers() == row.width() || (i > 0 && namesDurationIn(rows.get(i - 1), row))) {
                return i;
            }
        }
        int start = 0;
        while (!rows.subList(start, Math.min(rows.size(), start + MIN_DATA_RUN)).stream()
                .allMatch(row -> row.numbers() > 0)) {
            start++;
        }
        return start;
    }

    private static boolean namesDurationIn(Row header, Row below) {
        return header.numbers() == 0
                && below.numbers() > 0
                && IntStream.range(0, header.width())
                        .anyMatch(column -> namesDuration(header.cell(column))
                                && (header.width() > 1 || DecimalMark.isNumber(below.cell(column))));
    }

    /**
     * Returns whether a row above the first good data may be damaged data. It must be as wide as the data, and either
     * hold a number, or hold only missing values, or name no duration while lying right under a header with units.
     */
    private static boolean isDamagedData(List<Row> rows, int index, int width) {
        Row row = rows.get(index);
        if (row.width() != width || holdsOnlyUnits(row) || row.cell(0).startsWith("# ")) {
            return false;
        }
        if (row.numbers() > 0 || row.cells().stream().allMatch(Numbers::isMissing)) {
            return true;
        }
        return index > 0
                && row.cells().stream().noneMatch(Preamble::namesDuration)
                && rows.get(index - 1).cells().stream()
                        .anyMatch(cell -> new ColumnName(cell).unit().isPresent());
    }

    static boolean holdsOnlyUnits(Row row) {
        return row.cells().stream().anyMatch(cell -> new ColumnName(cell).unit().isPresent())
                && row.cells().stream().allMatch(cell -> new ColumnName(cell).isOnlyUnit());
    }

    private static boolean namesDuration(String cell) {
        return new ColumnName(cell).namesDuration();
    }
}
