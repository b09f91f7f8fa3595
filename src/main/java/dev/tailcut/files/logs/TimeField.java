package dev.tailcut.files.logs;

import dev.tailcut.files.csv.ColumnName;
import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.model.trace.Numbers;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The field that holds a log's times, and how to read it.
 *
 * @param unit the unit of the values that do not name their own
 */
record TimeField(String name, Unit unit, DecimalMark decimal) {
    /** A request that reached no backend, or got no answer from it. */
    static final double NONE = -1;
    /** A request that has a time for each of several tries. */
    static final double SEVERAL = -2;

    /** The names of nginx's times and their usual short forms, which are in seconds with three decimals. */
    private static final Pattern NGINX_NAME =
            Pattern.compile("(?i)(.*\\.)?(u?rt|uht|(req|app|request|upstream[_.]?(response|header)?)[_.]?time)");
    /** With a median above this, a field of such a name is more likely in milliseconds than in seconds. */
    private static final double MOST_NGINX_MEDIAN = 3;
    /** A day. A longer time is a timestamp or a mistake. */
    private static final double MAX_SECONDS = 86_400;

    private static final Pattern DURATION = Pattern.compile("[-+]?[\\d.,][\\d.,: '\\-+eEm]*\\p{L}{0,12}");
    private static final Pattern SEVERAL_TRIES =
            Pattern.compile("[-\\d.]+((, | : )[-\\d.]*)+|[\\d.]+\\.\\d+(,\\d+\\.\\d+)+");
    /** How Go writes a minute or more. */
    private static final Pattern GO_MINUTES = Pattern.compile("(\\d{1,3})m([\\d.]+s)");

    /** Whether a value could be a duration in some unit. */
    static boolean isDuration(String value) {
        return value.length() < 100 && DURATION.matcher(value).matches() && !Timestamps.isTimestamp(value);
    }

    /** Finds the field, or fails with a message that says what to add to the log or to the command. */
    static TimeField find(InputFile file, LogFormat format, Survey survey, TraceOptions options) {
        String name = options.columns().isEmpty() ? guess(file, format, survey) : named(file, survey, options);
        List<String> values = survey.values(name).stream()
                .filter(value -> !SEVERAL_TRIES.matcher(value).matches())
                .toList();
        DecimalMark decimal = options.decimal() != null ? options.decimal() : decimalOf(values, file, name);
        Unit known = values.stream()
                .flatMap(value -> DecimalMark.unitIn(value).stream())
                .findFirst()
                .or(() -> new ColumnName(name).unit())
                .or(() -> Optional.ofNullable(format.unit()))
                .or(() -> isNginxTime(name, values, decimal) ? Optional.of(Unit.S) : Optional.empty())
                .orElse(null);
        Unit given = options.unit();
        String field = format.describe(name);
        if (known != null
                && given != null
                && given != known
                && options.columns().isEmpty()) {
            throw file.error(field + " is in " + known.symbol() + ", but the unit was given as " + given.symbol()
                    + "; drop --unit, or insist by adding --columns " + TextInput.printable(name));
        }
        Unit unit = given != null ? given : known;
        if (unit == null) {
            throw file.error("the times in " + field + " have no unit; give one with --unit ms (or s, us, ns)");
        }
        return new TimeField(name, unit, decimal);
    }

    /** Returns a value's seconds, or {@link #NONE} or {@link #SEVERAL}, or NaN if it cannot be read. */
    double seconds(String value) {
        double number = decimal.parse(value);
        if (number < 0 || Numbers.isMissing(value)) {
            return NONE;
        }
        if (Double.isNaN(number)) {
            Matcher minutes = GO_MINUTES.matcher(value);
            if (minutes.matches()) {
                return 60 * Integer.parseInt(minutes.group(1)) + DecimalMark.POINT.parse(minutes.group(2));
            }
            return value.length() < 1_000 && SEVERAL_TRIES.matcher(value).matches() ? SEVERAL : Double.NaN;
        }
        double seconds = DecimalMark.unitIn(value).orElse(unit).toSeconds(number);
        return seconds > MAX_SECONDS ? Double.NaN : seconds;
    }

    private static String guess(InputFile file, LogFormat format, Survey survey) {
        List<String> times = survey.times();
        if (times.isEmpty()) {
            throw file.error("it was read as " + format.name() + ", and no field holds response times; have the server"
                    + " log them, or name the field with --columns" + choices(survey));
        }
        if (times.size() > 1) {
            throw file.error("several fields hold times (" + listed(times.stream())
                    + "); name that of the backend's whole answer with --columns");
        }
        return times.get(0);
    }

    private static String named(InputFile file, Survey survey, TraceOptions options) {
        if (options.columns().size() > 1) {
            throw file.error("a log's line is one request with one copy; name one field with --columns");
        }
        String wanted = options.columns().get(0).replaceFirst("^[$.]", "");
        String name = survey.names().stream()
                .filter(wanted::equalsIgnoreCase)
                .min(Comparator.comparing(one -> !one.equals(wanted)))
                .orElseThrow(() -> file.error(
                        "there is no field '" + TextInput.printable(wanted) + "'; name another" + choices(survey)));
        if (!survey.suits(name, Role.WHOLE_TIME)
                || survey.field(Role.STATUS).filter(name::equals).isPresent()) {
            throw file.error("'" + TextInput.printable(name) + "' holds no response times; name another field"
                    + choices(survey));
        }
        return name;
    }

    private static String choices(Survey survey) {
        String numeric = listed(survey.names().stream().filter(name -> survey.suits(name, Role.WHOLE_TIME)));
        return numeric.isEmpty() ? "" : " (those with numbers are " + numeric + ")";
    }

    private static String listed(Stream<String> names) {
        return names.limit(12).map(TextInput::printable).collect(Collectors.joining(", "));
    }

    private static boolean isNginxTime(String name, List<String> values, DecimalMark decimal) {
        double[] numbers = values.stream()
                .mapToDouble(decimal::parse)
                .filter(Double::isFinite)
                .toArray();
        return NGINX_NAME.matcher(name).matches()
                && Arrays.stream(numbers).anyMatch(number -> number != Math.rint(number))
                && Numbers.median(numbers) <= MOST_NGINX_MEDIAN;
    }

    private static DecimalMark decimalOf(List<String> values, InputFile file, String name) {
        return DecimalMark.of(values)
                .orElseThrow(() -> file.error("the commas in " + TextInput.printable(name)
                        + " may mark decimals or thousands; say which with --decimal comma or --decimal point"));
    }
}
