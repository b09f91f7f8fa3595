package dev.tailcut.files.logs;

import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.model.trace.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The common and combined formats of Apache and nginx. Servers append fields to them without names, so each is told by
 * the look of its values.
 */
final class CombinedFormat {
    private static final List<String> FIXED = List.of("time_local", "request", "status", "body_bytes_sent");
    private static final int BYTES = 3;

    private static final Pattern DECIMAL = listOf("\\d{1,5}\\.\\d{3,9}");
    private static final Pattern ADDRESS = listOf("(?:[a-z0-9]+://)?(?:[\\w.-]+|\\[[\\w:.]+]):\\d+/?|unix:[^\\s,]+");
    private static final Pattern WITH_UNIT = Pattern.compile("\\d+(\\.\\d+)? ?(s|ms|us|µs|ns)");
    private static final Pattern EPOCH = Pattern.compile("1\\d{9}\\.\\d{3}");
    private static final Pattern WHOLE = Pattern.compile("\\d{1,10}");

    /**
     * A whole number is taken for Apache's microseconds only if its median lies between these. Below, milliseconds and
     * sizes are as likely, and above, nanoseconds.
     */
    private static final double LEAST_MICROS = 3_000;

    private static final double MOST_MICROS = 1_000_000;
    /** A time that is under this share of the whole request's is the time to connect, and not the backend's. */
    private static final double LEAST_BACKEND_SHARE = 0.2;

    /** The tokens of each line, from its timestamp on. */
    private final List<List<String>> rows;

    private final int tokensBefore;
    private final List<String> names = new ArrayList<>(FIXED);
    private final Map<String, String> places = new HashMap<>();

    CombinedFormat(List<List<String>> rows, int tokensBefore) {
        this.rows = rows;
        this.tokensBefore = tokensBefore;
        int width = (int) Numbers.median(rows.stream().mapToDouble(List::size).toArray());
        while (names.size() < width) {
            names.add("");
        }
    }

    LogFormat toFormat(InputFile file, TraceOptions options) {
        // The referrer, which comes first, may look like an address.
        columnsLike(ADDRESS).stream()
                .filter(column -> column > FIXED.size() + 1
                        || rows.get(0).stream().skip(FIXED.size()).limit(1).noneMatch(token -> token.startsWith("\"")))
                .reduce((first, last) -> last)
                .ifPresent(column -> name(column, "upstream_addr"));
        columnsLike(EPOCH).stream().findFirst().ifPresent(column -> name(column, "msec"));
        IntStream.range(FIXED.size(), names.size())
                .filter(column ->
                        column < rows.get(0).size() && rows.get(0).get(column).matches("\\[[\\w.-]+]"))
                .findFirst()
                .ifPresent(column -> name(column, "proxy_upstream_name"));
        String chosen = options.columns().isEmpty() ? "" : options.columns().get(0);
        if (chosen.matches("\\d{1,3}")) {
            int column = Integer.parseInt(chosen) - 1 - tokensBefore;
            if (column <= BYTES || column >= names.size()) {
                throw file.error("field " + chosen + " cannot hold the times; those after the size are numbered "
                        + (tokensBefore + BYTES + 2) + " to " + (tokensBefore + names.size()));
            }
            names.set(column, chosen);
            boolean seconds = columnsLike(DECIMAL).contains(column) && options.unit() == null;
            return format("combined log", seconds ? Unit.S : null, false, null);
        }
        if (nameTimeWithUnit()) {
            boolean traefik = rows.get(0).size() == 10 && names.get(9).equals("duration");
            return format(traefik ? "Traefik common log" : "combined log with a time", null, traefik, null);
        }
        if (nameSeconds()) {
            return format("nginx combined log with times appended", null, false, null);
        }
        boolean keyed = rows.stream().anyMatch(row -> row.stream().anyMatch(token -> token.matches("\\w+=.*")));
        return keyed ? format("combined log with key=value fields", null, false, null) : withWholeNumber(file);
    }

    /** Traefik writes {@code 12ms}, and Express's logger {@code 12.345 ms}. */
    private boolean nameTimeWithUnit() {
        for (int column : columnsLike(Pattern.compile("ms"))) {
            name(column - 1, "duration_ms");
        }
        columnsLike(WITH_UNIT).stream().findFirst().ifPresent(column -> name(column, "duration"));
        return names.contains("duration") || names.contains("duration_ms");
    }

    /**
     * Of nginx's times, the request's is never missing or a list, and is the longest. The backend's answer is the
     * longest of the others, which may also be the times to connect and to the head.
     */
    private boolean nameSeconds() {
        List<Integer> times = new ArrayList<>(columnsLike(DECIMAL));
        Comparator<Integer> byTotal = Comparator.comparingDouble(
                column -> Arrays.stream(numbers(column)).sum());
        Integer whole = times.stream()
                .filter(column -> numbers(column).length == cells(column).size())
                .max(byTotal.thenComparing(Comparator.reverseOrder()))
                .orElse(null);
        times.remove(whole);
        double least = whole == null ? 0 : LEAST_BACKEND_SHARE * Numbers.median(numbers(whole));
        times.stream()
                .max(byTotal)
                .filter(column -> Numbers.median(numbers(column)) >= least)
                .ifPresent(column -> name(column, "upstream_response_time"));
        if (whole != null) {
            name(whole, "request_time");
        }
        return whole != null || !times.isEmpty();
    }

    private LogFormat withWholeNumber(InputFile file) {
        List<Integer> candidates =
                columnsLike(WHOLE).stream().filter(this::mayBeTime).toList();
        if (candidates.isEmpty()) {
            throw file.error("it is an access log with no response times; append $request_time"
                    + " $upstream_response_time $upstream_addr to nginx's log_format, or %D to Apache's LogFormat");
        }
        int column = candidates.get(candidates.size() - 1);
        int place = tokensBefore + column + 1;
        double median = Numbers.median(numbers(column));
        if (candidates.size() > 1 || median < LEAST_MICROS || median > MOST_MICROS) {
            throw file.error("field " + place + " is a whole number, which may be a time in any unit, or a size;"
                    + " if it is the time, say so with --columns " + place + " --unit us (or ms, s, ns),"
                    + " or give the server's --log-format");
        }
        name(column, "duration");
        String guess = "field " + place + " was taken for Apache's %D, in microseconds; if it is something else,"
                + " give the server's --log-format";
        return format("Apache combined log with %D appended", Unit.US, true, guess);
    }

    /** Times vary, and are skewed as a port or a counter is not. The bytes sent stay just above the body's size. */
    private boolean mayBeTime(int column) {
        double[] values = numbers(column);
        long nearSize = rows.stream()
                .filter(row -> row.size() > column)
                .mapToDouble(
                        row -> number(row.get(column)) - number(row.get(BYTES).replace('-', '0')))
                .filter(excess -> excess >= 0 && excess < 2_000)
                .count();
        return !Numbers.areStatuses(values)
                && Arrays.stream(values).max().orElse(0) > 1.5 * Numbers.median(values)
                && (nearSize < 0.9 * values.length || Numbers.median(values) < LEAST_MICROS);
    }

    private LogFormat format(String name, @Nullable Unit unit, boolean stampsStart, @Nullable String guess) {
        var syntax = new TokenSyntax(TokenSyntax::isBracketedTime, List.copyOf(names));
        return new LogFormat(name, syntax, unit, stampsStart, places, guess);
    }

    private void name(int column, String name) {
        names.set(column, name);
        places.put(name, "field " + (tokensBefore + column + 1));
    }

    /** The appended columns in which nine in ten of the values that are there match the pattern. */
    private List<Integer> columnsLike(Pattern pattern) {
        return IntStream.range(FIXED.size(), names.size())
                .filter(column -> {
                    List<String> values = cells(column).stream()
                            .filter(cell -> !Numbers.isMissing(cell))
                            .toList();
                    return values.stream().filter(pattern.asMatchPredicate()).count() > 0.9 * values.size();
                })
                .boxed()
                .toList();
    }

    private List<String> cells(int column) {
        return rows.stream()
                .filter(row -> row.size() >= names.size())
                .map(row -> Tokens.bare(row.get(column)))
                .toList();
    }

    private double[] numbers(int column) {
        return cells(column).stream()
                .mapToDouble(CombinedFormat::number)
                .filter(Double::isFinite)
                .toArray();
    }

    private static double number(String token) {
        return DecimalMark.POINT.parse(token);
    }

    private static Pattern listOf(String value) {
        return Pattern.compile("(?:%1$s|-)(?:(?:, | : )(?:%1$s|-)){0,20}".formatted(value));
    }
}
