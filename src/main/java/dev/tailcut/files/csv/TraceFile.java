package dev.tailcut.files.csv;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.files.csv.RowReader.Row;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.TraceException;
import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.Numbers;
import dev.tailcut.model.trace.Reading;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One trace's rows, as times. The layout is judged from the file's opening, and every later row must then fit it or be
 * named in an error.
 */
final class TraceFile {
    /**
     * What one row holds. A text that the file lacks is empty, and an instant NaN.
     *
     * @param seconds the times of the row's copies, which are none if the outcome measures no service
     * @param tooMany the error for a request that this row gives too many copies
     */
    record Copies(
            String request,
            double arrival,
            double start,
            String backend,
            String kind,
            Outcome outcome,
            List<Double> seconds,
            Supplier<TraceException> tooMany) {}

    private final InputFile file;
    private final Consumer<String> notes;
    private final Dialect dialect;
    private final Columns columns;
    private final TimeParser times;
    private final boolean hasArrivals;
    private final boolean hasStarts;
    private final List<String> warnings = new ArrayList<>();

    TraceFile(InputFile file, TraceOptions options, Consumer<String> notes) throws IOException {
        this.file = file;
        this.notes = notes;
        dialect = Dialect.of(file, options);
        if (dialect.data().isEmpty()) {
            throw file.error("it holds no rows of numbers, and is no log that tailcut knows;"
                    + " give a CSV file of latencies, or describe the log with --log-format");
        }
        columns = new Columns(file, dialect, options);
        ColumnDoubts.about(columns, dialect.data()).ifPresent(doubt -> {
            if (options.columns().isEmpty()) {
                throw file.error(doubt.cause() + "; " + doubt.mend());
            }
            warnings.add(doubt.cause() + ", but --columns was followed");
        });
        times = new TimeParser(file, dialect, columns, options);
        hasArrivals = times.canRead(columns.arrival, dialect.data());
        hasStarts = times.canRead(columns.start, dialect.data());
        if (columns.arrival >= 0 && !hasArrivals) {
            notes.accept(columns.describe(columns.arrival)
                    + " is not in numbers with a known unit, so arrivals were not fitted");
        }
        if (columns.durations.size() > 1) {
            notes.accept("each row was read as one request, with a copy in each of " + durationColumns());
        }
    }

    Reading reading(long rows, Map<Reading.SetAside, Long> setAside) {
        String format = columns.durations.size() > 1
                ? "a row of latencies for each request"
                : columns.request >= 0 ? "a trace with a row for each copy" : "a column of latencies";
        String unit = times.unitOf(dialect.data().get(0), columns.durations.get(0))
                .map(Unit::symbol)
                .orElse("the unit of each cell");
        var gaps = new EnumMap<Gap, String>(Gap.class);
        if (columns.request < 0 && columns.durations.size() == 1) {
            gaps.put(Gap.NO_URL, "add a column named url");
        }
        if (columns.backend < 0) {
            gaps.put(Gap.NO_BACKENDS, "add a column named backend");
        }
        if (!hasArrivals) {
            gaps.put(Gap.NO_TIMESTAMPS, "add a column named arrival_ms");
        }
        return new Reading(format, durationColumns(), unit, rows, setAside, warnings, gaps);
    }

    /** Calls {@code onHeader} wherever the header comes again, as it does where two files were joined. */
    void forEachRow(Consumer<Copies> onRow, Runnable onHeader) throws IOException {
        var rows = new RowReader(file.text(), dialect.separator());
        long firstLine = dialect.data().get(0).line();
        Row row = rows.next();
        while (row != null) {
            Row next = rows.next();
            if (row.line() >= firstLine && !row.cell(0).startsWith("#")) {
                if (dialect.header() != null
                        && row.cells().equals(dialect.header().cells())) {
                    onHeader.run();
                } else if (next == null && isCutOff(row)) {
                    notes.accept("the last row is cut off, and was left out");
                } else {
                    onRow.accept(copiesIn(row));
                }
            }
            row = next;
        }
    }

    private String durationColumns() {
        return columns.durations.stream().limit(8).map(columns::describe).collect(Collectors.joining(", "));
    }

    private Copies copiesIn(Row row) {
        if (columns.width() > 0 && row.cells().size() > columns.width()) {
            throw times.error(
                    row,
                    row.cells().size() - 1,
                    "lies beyond the header's last column; quote any cell that holds the separator");
        }
        Outcome outcome = columns.outcome < 0 ? Outcome.OK : outcomeOf(row.cell(columns.outcome));
        if (outcome == null) {
            throw times.error(
                    row, columns.outcome, "is not an outcome; use ok, cancelled, timeout, failed or streamed");
        }
        if (columns.request >= 0 && row.cell(columns.request).isEmpty()) {
            throw times.error(row, columns.request, "is empty; give every row its request");
        }
        return new Copies(
                row.cell(columns.request),
                hasArrivals ? times.instant(row, columns.arrival) : Double.NaN,
                hasStarts && outcome.measuresService() ? times.instant(row, columns.start) : Double.NaN,
                row.cell(columns.backend),
                row.cell(columns.kind),
                outcome,
                outcome.measuresService() ? secondsIn(row) : List.of(),
                () -> times.error(
                        row,
                        columns.request < 0 ? columns.durations.get(0) : columns.request,
                        "gives one request more than " + RequestSample.MAX_COPIES + " copies; check the columns"));
    }

    /** If a row holds several copies, a missing value is a copy that was not sent. If it holds one, it is an error. */
    private List<Double> secondsIn(Row row) {
        var seconds = new ArrayList<Double>();
        for (int column : columns.durations) {
            if (columns.durations.size() == 1 || !Numbers.isMissing(row.cell(column))) {
                seconds.add(times.duration(row, column));
            }
        }
        return seconds;
    }

    /**
     * Returns whether the row ends before its outcome does, as the last row may in a trace that is still being written.
     */
    private boolean isCutOff(Row row) {
        String word = row.cell(columns.outcome);
        return columns.outcome >= 0
                && outcomeOf(word) == null
                && Arrays.stream(Outcome.values())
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
}
