package dev.tailcut.trace.csv;

import dev.tailcut.trace.Outcome;
import dev.tailcut.trace.TextInput;
import dev.tailcut.trace.Trace;
import dev.tailcut.trace.TraceException;
import dev.tailcut.trace.csv.RowReader.Row;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a trace in one pass: tailcut's own, one column of latencies, or a row of latencies for each request. The
 * layout is judged from the file's opening, and every later row must then fit it or be named in an error.
 */
public final class TraceReader {
    private static final int OPENING_CHARS = 1 << 17;
    private static final int MAX_BACKENDS = 100_000;
    private static final int PROGRESS_ROWS = 100_000;

    private final TraceOptions options;
    private final Dialect dialect;
    private final Columns columns;
    private final TimeParser times;
    private final boolean hasArrivals;
    private final boolean hasStarts;
    private final RequestSample sample = new RequestSample();
    private final Set<String> backends = new HashSet<>();
    private final List<String> notes = new ArrayList<>();
    /** Counts the files that were joined into this one, since each numbers its requests afresh. */
    private int part;

    private long unusable;

    private TraceReader(TraceOptions options, Dialect dialect) {
        this.options = options;
        this.dialect = dialect;
        columns = new Columns(dialect, options);
        times = new TimeParser(dialect, columns, options);
        hasArrivals = times.canRead(columns.arrival, dialect.data());
        hasStarts = times.canRead(columns.start, dialect.data());
        if (columns.arrival >= 0 && !hasArrivals) {
            notes.add(columns.describe(columns.arrival)
                    + " is not in numbers with a known unit, so arrivals were not fitted");
        }
        if (columns.durations.size() > 1) {
            notes.add("each row was read as one request, with a copy in each of "
                    + String.join(
                            ", ",
                            columns.durations.stream()
                                    .limit(8)
                                    .map(columns::describe)
                                    .toList()));
        }
    }

    /** Reads a trace, and regularly passes the number of rows read to {@code onRows}. */
    public static Trace read(TraceOptions options, LongConsumer onRows) {
        try (BufferedReader text = TextInput.open(options.path())) {
            Dialect dialect = Dialect.of(opening(text, options), options);
            if (dialect.data().isEmpty()) {
                throw new TraceException(
                        options.name() + ": it holds no rows of numbers; a trace is a CSV file of latencies");
            }
            return new TraceReader(options, dialect).readRows(new RowReader(text, dialect.separator()), onRows);
        } catch (IOException e) {
            throw new TraceException(options.name() + ": " + TextInput.describe(e));
        }
    }

    /** Returns the file's first whole lines, and resets the reader so that they are read again. */
    private static String opening(BufferedReader text, TraceOptions options) throws IOException {
        char[] chars = new char[OPENING_CHARS];
        text.mark(OPENING_CHARS + 1);
        int length = 0;
        for (int count = 0;
                count >= 0 && length < chars.length;
                count = text.read(chars, length, chars.length - length)) {
            length += count;
        }
        text.reset();
        String opening = new String(chars, 0, length);
        if (opening.indexOf('\0') >= 0) {
            throw new TraceException(options.name() + ": it is not text; save it as CSV, plain or gzipped");
        }
        return length < OPENING_CHARS
                ? opening
                : opening.substring(0, Math.max(opening.lastIndexOf('\n'), opening.lastIndexOf('\r')) + 1);
    }

    private Trace readRows(RowReader rows, LongConsumer onRows) throws IOException {
        long firstLine = dialect.data().get(0).line();
        long count = 0;
        Row row = rows.next();
        while (row != null) {
            Row next = rows.next();
            if (row.line() >= firstLine && !row.cell(0).startsWith("#")) {
                add(row, next == null);
            }
            if (++count % PROGRESS_ROWS == 0) {
                onRows.accept(count);
            }
            row = next;
        }
        if (unusable > 0) {
            notes.add(unusable + " copies that failed or streamed were left out");
        }
        return sample.toTrace(options.name(), backends.size(), notes);
    }

    private void add(Row row, boolean last) {
        if (dialect.header() != null && row.cells().equals(dialect.header().cells())) {
            part++;
            sample.endPart();
            return;
        }
        if (columns.width() > 0 && row.cells().size() > columns.width()) {
            throw times.error(
                    row,
                    row.cells().size() - 1,
                    "lies beyond the header's last column; quote any cell that holds the separator");
        }
        Outcome outcome = columns.outcome < 0 ? Outcome.OK : outcomeOf(row.cell(columns.outcome));
        if (outcome == null) {
            if (last && isCutOff(row)) {
                notes.add("the last row is cut off, and was left out");
                return;
            }
            throw times.error(
                    row, columns.outcome, "is not an outcome; use ok, cancelled, timeout, failed or streamed");
        }
        if (columns.request >= 0 && row.cell(columns.request).isEmpty()) {
            throw times.error(row, columns.request, "is empty; give every row its request");
        }
        RequestSample.Entry request = sample.enter(
                columns.request < 0 ? row.line() : hash(row.cell(columns.request)),
                hasArrivals ? times.instant(row, columns.arrival) : Double.NaN);
        if (!row.cell(columns.backend).isEmpty() && backends.size() < MAX_BACKENDS) {
            backends.add(row.cell(columns.backend));
        }
        if (outcome.measuresService()) {
            addCopies(row, outcome, request);
        } else {
            unusable++;
        }
    }

    /** Adds a row's times to its request. If the request is not in the sample, the times are still checked. */
    private void addCopies(Row row, Outcome outcome, RequestSample.@Nullable Entry request) {
        double start = hasStarts ? times.instant(row, columns.start) : 0;
        for (int column : columns.durations) {
            // If a row holds several copies, a missing value is a copy that was not sent. If it holds one, that is an
            // error.
            if (columns.durations.size() > 1 && TimeParser.isMissing(row.cell(column))) {
                continue;
            }
            double seconds = times.duration(row, column);
            if (request != null && !request.add(seconds, outcome.isCensored(), start)) {
                throw times.error(
                        row,
                        columns.request < 0 ? column : columns.request,
                        "gives one request more than " + RequestSample.MAX_COPIES + " copies; check the columns");
            }
        }
    }

    /**
     * Returns whether the row ends before its outcome does, as the last row may in a trace that is still being written.
     */
    private boolean isCutOff(Row row) {
        String word = row.cell(columns.outcome);
        return Arrays.stream(Outcome.values())
                .anyMatch(outcome -> outcome.label().startsWith(word));
    }

    private static @Nullable Outcome outcomeOf(String cell) {
        return switch (cell.toLowerCase(Locale.ROOT)) {
            case "ok" -> Outcome.OK;
            case "cancelled", "canceled" -> Outcome.CANCELLED;
            case "timeout" -> Outcome.TIMEOUT;
            case "failed" -> Outcome.FAILED;
            case "streamed" -> Outcome.STREAMED;
            default -> null;
        };
    }

    /**
     * Hashes a request's id with FNV-1a. Among ten million requests, the chance that any two collide is a few in a
     * million.
     */
    private long hash(String id) {
        long hash = 0xcbf29ce484222325L + part;
        for (int i = 0; i < id.length(); i++) {
            hash = (hash ^ id.charAt(i)) * 0x100000001b3L;
        }
        return hash;
    }
}
