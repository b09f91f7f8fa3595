package dev.tailcut.files.logs;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.files.csv.ColumnName;
import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Delimited;
import dev.tailcut.files.csv.Dialect;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.Lines;
import dev.tailcut.files.text.Lines.Line;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.Numbers;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.TraceBuilder;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a trace: tailcut's own, one column of latencies, or a row of latencies for each request. Its columns are judged
 * from its opening, and every later row must then fit them or be named in an error.
 */
final class TraceReader {
    /** A longer service time is a timestamp or a mistake, and the fit's sums must stay finite. */
    private static final double MAX_SECONDS = 1e9;

    private final InputFile file;
    private final TraceBuilder trace;
    private final Delimited syntax;
    private final Survey survey;
    private final Column request;
    private final Column backend;
    private final Column kind;
    private final Column outcome;
    private final @Nullable TimeField arrivals;
    private final @Nullable TimeField starts;
    /** One if each row is a copy, and several if each row is a request. */
    private final List<TimeField> durations;

    TraceReader(InputFile file, Lines lines, TraceOptions options, TraceBuilder trace) {
        this.file = file;
        this.trace = trace;
        syntax = Dialect.ofNumbers(file, lines, options).syntax();
        survey = new Survey(syntax, syntax.opening(lines));
        if (survey.rows().isEmpty()) {
            throw file.error("it holds no rows of numbers, and is no log that tailcut knows;"
                    + " give a CSV file of latencies, or describe the log with --log-format");
        }
        request = find("request");
        backend = find("backend");
        kind = find("kind");
        outcome = find("outcome");
        List<Column> instants = List.of(find("arrival"), find("start"));
        List<Column> times = options.columns().isEmpty()
                ? findDurations(instants)
                : options.columns().stream()
                        .map(name -> survey.named(file, name))
                        .toList();
        Optional<ColumnDoubts.Doubt> doubt = ColumnDoubts.about(survey, times);
        if (doubt.isPresent() && options.columns().isEmpty()) {
            throw file.error(doubt.get().cause() + "; " + doubt.get().mend());
        }
        String layout = times.size() > 1
                ? "a row of latencies for each request"
                : request.exists() ? "a trace with a row for each copy" : "a column of latencies";
        var format = new LogFormat(layout, syntax, Tool.TRACE, null, Map.of(), null);
        DecimalMark decimal = TimeField.decimalOf(
                file, survey, Stream.concat(times.stream(), instants.stream()).toList(), options);
        durations = times.stream()
                .map(column -> TimeField.ofDurations(file, format, survey, column, decimal, options))
                .toList();
        arrivals = instantsIn(instants.get(0), decimal, options);
        starts = instantsIn(instants.get(1), decimal, options);

        String names = times.stream().limit(8).map(Column::describe).collect(Collectors.joining(", "));
        var gaps = new EnumMap<>(Map.of(
                Gap.NO_BACKENDS, "add a column named backend", Gap.NO_TIMESTAMPS, "add a column named arrival_ms"));
        if (times.size() > 1) {
            trace.note("each row was read as one request, with a copy in each of " + names);
        } else if (!request.exists()) {
            gaps.put(Gap.NO_URL, "add a column named url");
        }
        List<String> warnings = doubt.map(one -> one.cause() + ", but --columns was followed").stream()
                .toList();
        trace.addFile(new Reading(layout, names, durations.get(0).symbol(), 0, Map.of(), warnings, gaps));
    }

    void read(Lines lines) {
        boolean startsPart = true;
        for (Line line = syntax.next(lines); line != null; line = syntax.next(lines)) {
            if (line.text().length() >= Lines.MAX_CHARS) {
                throw file.error("line " + line.number() + " is over 1 MiB; mend or remove it");
            }
            Row row = syntax.split(line, name -> -1);
            if (row == null) {
                startsPart |= syntax.isHeader(line);
            } else if (lines.peek(0) == null && isCutOff(row)) {
                trace.note("the last row is cut off, and was left out");
            } else {
                if (startsPart) {
                    trace.startPart();
                    startsPart = false;
                }
                add(row);
            }
        }
    }

    private void add(Row row) {
        if (!syntax.header().isEmpty() && row.width() > syntax.header().size()) {
            throw survey.column(row.width() - 1)
                    .error(file, row, "lies beyond the header's last column; quote any cell that holds the separator");
        }
        if (request.exists() && request.in(row).isEmpty()) {
            throw request.error(file, row, "is empty; give every row its request");
        }
        Outcome end = outcomeOf(row);
        double[] seconds = end.measuresService() ? secondsIn(row) : new double[0];
        double start = end.measuresService() ? read(row, starts) : Double.NaN;
        String name = TextInput.plain(kind.in(row));
        if (!trace.addCopies(request.in(row), read(row, arrivals), start, backend.in(row), name, end, seconds)) {
            Column blamed = request.exists() ? request : durations.get(0).column();
            throw blamed.error(
                    file, row, "gives one request more than " + TraceBuilder.MAX_COPIES + " copies; check the columns");
        }
    }

    /** If a row holds several copies, a missing value is a copy that was not sent. If it holds one, it is an error. */
    private double[] secondsIn(Row row) {
        double[] times = new double[durations.size()];
        int sent = 0;
        for (TimeField field : durations) {
            if (times.length == 1 || !Numbers.isMissing(field.column().in(row))) {
                double seconds = read(row, field);
                if (seconds < 0 || seconds > MAX_SECONDS) {
                    throw field.column().error(file, row, "is not a possible service time; mend or remove the row");
                }
                times[sent++] = seconds;
            }
        }
        return Arrays.copyOf(times, sent);
    }

    private Outcome outcomeOf(Row row) {
        return switch (outcome.exists() ? outcome.in(row).toLowerCase(Locale.ROOT) : "ok") {
            case "ok" -> Outcome.OK;
            case "cancelled", "canceled" -> Outcome.CANCELLED;
            case "timeout" -> Outcome.TIMEOUT;
            case "failed" -> Outcome.FAILED;
            case "streamed" -> Outcome.STREAMED;
            default ->
                throw outcome.error(file, row, "is not an outcome; use ok, cancelled, timeout, failed or streamed");
        };
    }

    /** Whether the row ends before its outcome does, as the last row may in a trace that is still being written. */
    private boolean isCutOff(Row row) {
        String word = outcome.in(row);
        return outcome.exists()
                && Arrays.stream(Outcome.values())
                        .map(Outcome::label)
                        .anyMatch(label -> label.startsWith(word) && !label.equals(word));
    }

    /** Returns NaN for a field that the file lacks. */
    private double read(Row row, @Nullable TimeField field) {
        double seconds = field == null ? Double.NaN : field.seconds(row);
        if (field != null && !Double.isFinite(seconds)) {
            throw field.column()
                    .error(
                            file,
                            row,
                            Double.isNaN(seconds)
                                            && DecimalMark.isNumber(
                                                    field.column().in(row))
                                    ? "has another decimal mark than the rest; use one throughout"
                                    : "is not a number; mend or remove the row");
        }
        return seconds;
    }

    private @Nullable TimeField instantsIn(Column column, DecimalMark decimal, TraceOptions options) {
        Unit unit = column.name().unit().or(column::unitInCells).orElse(options.unit());
        boolean counted = unit != null && column.numbers().length > 0;
        if (counted || Role.START.suits(column)) {
            return new TimeField(column, counted ? unit : null, decimal, false);
        }
        if (column.exists()) {
            trace.note(column.describe() + " has neither timestamps nor numbers with a known unit, and was not used");
        }
        return null;
    }

    private Column find(String key) {
        return survey.find(Tool.TRACE.words(key), any -> true);
    }

    private List<Column> findDurations(List<Column> instants) {
        Column own = find("duration");
        if (own.exists() && (request.exists() || outcome.exists())) {
            return List.of(own);
        }
        ToIntFunction<Column> rank = column ->
                syntax.header().isEmpty() ? ColumnName.UNNAMED : column.name().durationRank();
        List<Column> numeric = survey.columns()
                .filter(column -> !instants.contains(column)
                        && !column.equals(request)
                        && !column.equals(backend)
                        && column.numbers().length > 0)
                .filter(column -> rank.applyAsInt(column) < ColumnName.UNNAMED
                        || survey.columns().count() == 1
                        || !column.countsRows())
                .toList();
        int best = numeric.stream()
                .mapToInt(rank)
                .filter(one -> one <= ColumnName.UNNAMED)
                .min()
                .orElseThrow(() ->
                        file.error("no column of service times was found; name one duration_ms, or use --columns"));
        return numeric.stream()
                .filter(column -> rank.applyAsInt(column) == best)
                .toList();
    }
}
