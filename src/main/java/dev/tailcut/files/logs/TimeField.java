package dev.tailcut.files.logs;

import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.Timestamps;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.model.trace.Numbers;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A column of durations or of instants, and how to read it.
 *
 * @param unit the unit of the cells that do not name their own, or null in a column of dates
 * @param guessed whether that unit was judged by the size of the numbers
 */
record TimeField(Column column, @Nullable Unit unit, DecimalMark decimal, boolean guessed) {
    /** The names of nginx's times and their usual short forms, which are in seconds with three decimals. */
    private static final Pattern NGINX_NAME =
            Pattern.compile("(?i)(.*\\.)?(u?rt|uht|(req|app|request|upstream[_.]?(response|header)?)[_.]?time)");
    /** With a median above this, a field of such a name is more likely in milliseconds than in seconds. */
    private static final double MOST_NGINX_MEDIAN = 3;

    private static final Pattern DURATION = Pattern.compile("[-+]?[\\d.,][\\d.,: '\\-+eEm]*\\p{L}{0,12}");
    /** How Go writes a minute or more. */
    private static final Pattern GO_MINUTES = Pattern.compile("(\\d{1,3})m([\\d.]+s)");

    /** Whether a value could be a duration in some unit. */
    static boolean isDuration(String value) {
        return value.length() < 100 && DURATION.matcher(value).matches() && !Timestamps.isTimestamp(value);
    }

    /** Returns the mark that the user gave, or that the columns show. Fails if it could be either. */
    static DecimalMark decimalOf(Survey survey, List<Column> columns, TraceOptions options) {
        List<String> cells =
                columns.stream().flatMap(column -> column.values().stream()).toList();
        Predicate<String> unclear = cell -> cell.contains(",") && DecimalMark.isNumber(cell);
        return Optional.ofNullable(options.decimal())
                .or(() -> DecimalMark.of(cells))
                .orElseThrow(() -> survey.error(
                        Collections.max(columns, Comparator.comparing(column -> column.share(unclear) > 0)),
                        unclear,
                        "may have decimals or thousands; say which with --decimal comma or --decimal point"));
    }

    /** Finds the unit of a column of durations. Fails if it has none, or if the user gave another. */
    static TimeField ofDurations(
            LogFormat format, Survey survey, Column column, DecimalMark decimal, TraceOptions options) {
        Unit given = options.unit();
        Optional<Unit> inCells = column.name().unit().isPresent() ? Optional.empty() : column.unitInCells();
        Unit fixed = inCells.or(column.name()::unit).orElse(format.unit());
        boolean isLog = !format.tool().isTrace();
        Unit known = fixed == null && isLog && isNginxTime(column) ? Unit.S : fixed;
        boolean insists = isLog && !options.columns().isEmpty();
        if (known != null && given != null && given != known && inCells.isEmpty() && !insists) {
            String mend =
                    isLog ? "insist by adding --columns " + TextInput.printable(column.title()) : "rename the column";
            throw survey.file.error(format.describe(column) + " is in " + known.symbol()
                    + ", but the unit was given as " + given.symbol() + "; drop --unit, or " + mend);
        }
        if (given == null && known == null) {
            throw survey.error(
                    column,
                    cell -> DecimalMark.isNumber(cell)
                            && DecimalMark.unitIn(cell).isEmpty(),
                    "has no unit; give one with --unit ms (or s, us, ns), or in the name, as latency_ms");
        }
        boolean asNginxWrites = column.share(cell -> cell.matches("\\d+[.,]\\d{3}")) > 0;
        boolean guessed = given == null && (format.guess() != null || (fixed == null && !asNginxWrites));
        return new TimeField(column, given != null ? given : known, decimal, guessed);
    }

    /** Returns the seconds in a row's cell, which for a date are those since 1970, or NaN if it cannot be read. */
    double seconds(Row row) {
        String cell = row.cell(column.index());
        if (unit == null) {
            return Timestamps.seconds(cell);
        }
        double amount = decimal.parse(cell);
        if (Double.isNaN(amount)) {
            Matcher minutes = GO_MINUTES.matcher(cell);
            return minutes.matches()
                    ? 60 * Integer.parseInt(minutes.group(1)) + DecimalMark.POINT.parse(minutes.group(2))
                    : amount;
        }
        return DecimalMark.unitIn(cell).orElse(unit).toSeconds(amount);
    }

    /** As {@link #seconds}, but a cell that cannot be read is an error. Returns NaN if the file lacks the column. */
    double require(Row row) {
        double seconds = column.exists() ? seconds(row) : Double.NaN;
        if (Double.isNaN(seconds) && column.exists() && DecimalMark.isNumber(column.in(row))) {
            throw column.error(row, "has another decimal mark than the rest; use one throughout");
        } else if (column.exists() && !Double.isFinite(seconds)) {
            throw column.error(row, "is not a number; mend or remove the row");
        }
        return seconds;
    }

    private static boolean isNginxTime(Column column) {
        return NGINX_NAME.matcher(column.title()).matches()
                && Arrays.stream(column.numbers()).anyMatch(number -> number != Math.rint(number))
                && Numbers.median(column.numbers()) <= MOST_NGINX_MEDIAN;
    }
}
