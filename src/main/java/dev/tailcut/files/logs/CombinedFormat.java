package dev.tailcut.files.logs;

import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.Lines.Line;
import dev.tailcut.model.trace.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The common and combined formats of Apache and nginx. Servers append fields to them without names, so each is told by
 * the look of its values.
 */
final class CombinedFormat {
    private static final List<String> FIXED = List.of("time_local", "request", "status", "body_bytes_sent");
    private static final int BYTES = 3;
    /** Far more than any server appends. */
    private static final int MAX_TOKENS = 100;

    private static final String DECIMAL = listOf("\\d{1,5}\\.\\d{3,9}");
    private static final String ADDRESS = listOf("(?:[a-z0-9]+://)?(?:[\\w.-]+|\\[[\\w:.]+]):\\d+/?|unix:[^\\s,]+");
    private static final Pattern TOKEN = Pattern.compile("(?:\"[^\"]*\"|, (?!\\p{L})|\\S)++");

    /**
     * A whole number is taken for Apache's microseconds only if its median lies between these. Below, milliseconds and
     * sizes are as likely, and above, nanoseconds.
     */
    private static final double LEAST_MICROS = 3_000;

    private static final double MOST_MICROS = 1_000_000;
    /** A time that is under this share of the whole request's is the time to connect, and not the backend's. */
    private static final double LEAST_BACKEND_SHARE = 0.2;

    private final InputFile file;
    /** The tokens of each line that has the usual number of them or more, from its timestamp on. */
    private final List<Row> rows;

    private final List<Column> appended;
    /** The number that a user would give the timestamp, counting a line's fields from 1. */
    private final int firstPlace;

    private final List<String> names = new ArrayList<>(FIXED);
    private final Map<String, String> places = new HashMap<>();

    CombinedFormat(InputFile file, List<Line> lines) {
        this.file = file;
        List<String> numbered =
                IntStream.range(0, MAX_TOKENS).mapToObj(String::valueOf).toList();
        var survey = new Survey(file, Template.ofTokens(Template::bracketedTime, numbered), lines);
        int width = (int)
                Numbers.median(survey.rows().stream().mapToDouble(Row::width).toArray());
        rows = survey.rows().stream().filter(row -> row.width() >= width).toList();
        appended = survey.columns().limit(width).skip(FIXED.size()).toList();
        appended.forEach(column -> names.add("_"));
        String first = lines.get(0).text();
        firstPlace = 1
                + (int) TOKEN.matcher(first)
                        .region(0, Template.bracketedTime(first))
                        .results()
                        .count();
    }

    LogFormat toFormat(TraceOptions options) {
        // The referrer, which comes first, may look like an address.
        columnsLike(ADDRESS)
                .filter(column -> column.index() > FIXED.size() || !column.mostly(value -> value.contains("://")))
                .reduce((first, last) -> last)
                .ifPresent(column -> name(column.index(), "upstream_addr"));
        columnsLike("1\\d{9}\\.\\d{3}").findFirst().ifPresent(column -> name(column.index(), "msec"));
        columnsLike(Rule.CACHE_STATUS.pattern())
                .findFirst()
                .ifPresent(column -> name(column.index(), "upstream_cache_status"));
        // ingress-nginx writes [namespace-service-port], and then [] unless a canary answered.
        columnsLike("[\\w.-]+-\\w+")
                .filter(column -> rows.stream()
                        .anyMatch(row -> row.has(column.index() + 1)
                                && row.cell(column.index() + 1).isEmpty()))
                .findFirst()
                .ifPresent(column -> name(column.index(), "proxy_upstream_name"));
        if (!options.columns().isEmpty() && options.columns().get(0).matches("\\d{1,3}")) {
            return withChosen(options.columns().get(0), options);
        }
        // Go writes 12ms, and Express's logger 12.345 ms.
        columnsLike("ms").forEach(column -> name(column.index() - 1, "duration_ms"));
        columnsLike("\\d+(\\.\\d+)? ?(s|ms|us|µs|ns)")
                .findFirst()
                .ifPresent(column -> name(column.index(), "duration"));
        if (names.contains("duration") || names.contains("duration_ms")) {
            return format("combined log with a time", Tool.ANY.name(), null, null);
        }
        if (nameSeconds()) {
            return format("nginx combined log with times appended", "nginx", null, null);
        }
        boolean keyed = appended.stream().anyMatch(column -> column.share(value -> value.matches("\\w+=.*")) > 0);
        return keyed ? format("combined log with key=value fields", "nginx", null, null) : withWholeNumber();
    }

    private LogFormat withChosen(String chosen, TraceOptions options) {
        int index = Integer.parseInt(chosen) - firstPlace;
        if (index < FIXED.size() || index >= names.size()) {
            throw file.error("field " + chosen + " cannot hold the times; those after the size are numbered "
                    + (firstPlace + FIXED.size()) + " to " + (firstPlace + names.size() - 1));
        }
        names.set(index, chosen);
        boolean seconds = options.unit() == null && columnsLike(DECIMAL).anyMatch(column -> column.index() == index);
        return format("combined log", "nginx", seconds ? Unit.S : null, null);
    }

    /**
     * Of nginx's times, the request's is never missing or a list, and is the longest. The backend's answer is the
     * longest of the others, which may also be the times to connect and to the head.
     */
    private boolean nameSeconds() {
        List<Column> longestFirst = columnsLike(DECIMAL)
                .sorted(Comparator.comparingDouble(
                        column -> -Arrays.stream(column.numbers()).sum()))
                .toList();
        Optional<Column> whole = longestFirst.stream()
                .filter(column -> rows.stream().allMatch(row -> DecimalMark.isNumber(row.cell(column.index()))))
                .findFirst();
        double least = whole.map(column -> LEAST_BACKEND_SHARE * Numbers.median(column.numbers()))
                .orElse(0.0);
        longestFirst.stream()
                .filter(column -> !whole.equals(Optional.of(column)))
                .findFirst()
                .filter(column -> Numbers.median(column.numbers()) >= least)
                .ifPresent(column -> name(column.index(), "upstream_response_time"));
        whole.ifPresent(column -> name(column.index(), "request_time"));
        return !longestFirst.isEmpty();
    }

    private LogFormat withWholeNumber() {
        List<Column> candidates =
                columnsLike("\\d{1,10}").filter(this::mayBeTime).toList();
        if (candidates.isEmpty()) {
            throw file.error("it is an access log with no response times; append $request_time"
                    + " $upstream_response_time $upstream_addr to nginx's log_format, or %D to Apache's LogFormat");
        }
        Column column = candidates.get(candidates.size() - 1);
        int place = firstPlace + column.index();
        double median = Numbers.median(column.numbers());
        if (candidates.size() > 1 || median < LEAST_MICROS || median > MOST_MICROS) {
            throw file.error("field " + place + " is a whole number, which may be a time in any unit, or a size;"
                    + " if it is the time, say so with --columns " + place + " --unit us (or ms, s, ns),"
                    + " or give the server's --log-format");
        }
        name(column.index(), "duration");
        String guess = "field " + place + " was taken for Apache's %D, in microseconds; if it is something else,"
                + " give the server's --log-format";
        return format("Apache combined log with %D appended", "Apache", Unit.US, guess);
    }

    /** Times vary, and are skewed as a port or a counter is not. The bytes sent stay just above the body's size. */
    private boolean mayBeTime(Column column) {
        double[] values = column.numbers();
        long nearSize = rows.stream()
                .mapToDouble(row -> DecimalMark.either(row.cell(column.index()))
                        - DecimalMark.either(row.cell(BYTES).replace('-', '0')))
                .filter(excess -> excess >= 0 && excess < 2_000)
                .count();
        return !Numbers.areStatuses(values)
                && Arrays.stream(values).max().orElse(0) > 1.5 * Numbers.median(values)
                && (nearSize < 0.9 * values.length || Numbers.median(values) < LEAST_MICROS);
    }

    private LogFormat format(String name, String tool, @Nullable Unit unit, @Nullable String guess) {
        return new LogFormat(
                name, Template.ofTokens(Template::bracketedTime, names), Tool.named(tool), unit, places, guess);
    }

    private void name(int index, String name) {
        names.set(index, name);
        places.put(name, "field " + (firstPlace + index));
    }

    /** The appended columns in which nine in ten of the values match the pattern. */
    private Stream<Column> columnsLike(String pattern) {
        Predicate<String> matches = Pattern.compile(pattern).asMatchPredicate();
        return appended.stream().filter(column -> column.share(matches) > 0.9);
    }

    private static String listOf(String value) {
        return "(?:%1$s|-)(?:(?:, | : )(?:%1$s|-)){0,20}".formatted(value);
    }
}
