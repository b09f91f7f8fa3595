package dev.tailcut.files.csv;

import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** Reads the rows of delimited text, trimming the cells and skipping blank rows. */
final class RowReader {
    /** The separator to use for a file with one column: a control character that no text holds. */
    static final char NO_SEPARATOR = '\u001f';

    private static final int MAX_ROW_CHARS = 1 << 20;

    /** A row's line number, and its cells up to the last that is not empty. */
    record Row(long line, List<String> cells) {
        String cell(int column) {
            return column >= 0 && column < cells.size() ? cells.get(column) : "";
        }

        long numbers() {
            return cells.stream().filter(DecimalMark::isNumber).count();
        }
    }

    private final char separator;
    private final CSVParser parser;
    private final Iterator<CSVRecord> records;
    private long charsInRow;

    RowReader(Reader text, char separator) throws IOException {
        this.separator = separator;
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setDelimiter(separator)
                .setIgnoreSurroundingSpaces(separator != ' ' && separator != '\t')
                .setTrailingData(true)
                .get();
        parser = format.parse(new FilterReader(text) {
            @Override
            public int read(char[] buffer, int offset, int length) throws IOException {
                int count = super.read(buffer, offset, length);
                charsInRow += count;
                if (charsInRow > MAX_ROW_CHARS) {
                    throw new IOException("a row is over 1 MiB; look for a quote that is never closed");
                }
                return count;
            }
        });
        records = parser.iterator();
    }

    /** Returns the next row, or null at the end of the text. */
    @Nullable
    Row next() throws IOException {
        try {
            while (records.hasNext()) {
                charsInRow = 0;
                List<String> cells = cellsOf(records.next());
                if (!cells.isEmpty()) {
                    return new Row(parser.getCurrentLineNumber(), cells);
                }
            }
            return null;
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    private List<String> cellsOf(CSVRecord record) {
        var cells = new ArrayList<String>(record.size());
        for (String raw : record.values()) {
            String cell = trim(raw);
            // Columns that are lined up with spaces have runs of them.
            if (separator != ' ' || !cell.isEmpty()) {
                cells.add(cell);
            }
        }
        while (!cells.isEmpty() && isBlank(cells.get(cells.size() - 1))) {
            cells.remove(cells.size() - 1);
        }
        return cells;
    }

    /**
     * Returns whether a cell is empty or only separators. A spreadsheet writes an empty row as separators, which form
     * one cell if the file is read as a single column.
     */
    private static boolean isBlank(String cell) {
        return cell.isEmpty() || (",;".indexOf(cell.charAt(0)) >= 0 && cell.matches("[,;]+"));
    }

    private static String trim(String cell) {
        int start = 0;
        int end = cell.length();
        while (start < end && isPadding(cell.charAt(start))) {
            start++;
        }
        while (start < end && isPadding(cell.charAt(end - 1))) {
            end--;
        }
        return cell.substring(start, end);
    }

    /**
     * Returns whether a character is to be trimmed. Besides white space, that covers no-break spaces, the byte-order
     * marks of joined files, and the end-of-file byte of DOS.
     */
    private static boolean isPadding(char c) {
        return c <= ' ' || (c > '~' && (Character.isSpaceChar(c) || c == '\uFEFF' || c == '\u200B'));
    }
}
