package dev.tailcut.files.logs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.model.trace.Trace;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Each format is a template, filled in for the same requests. In a template, {@code <s>}, {@code <ms>}, {@code <us>}
 * and {@code <ns>} are the backend's time, and {@code <S>} and {@code <MS>} the client's, which is 40 ms longer.
 */
final class SampleLogs {
    static final int ROWS = 200;
    static final double RATE = 10;
    private static final String COMBINED =
            "192.0.2.1 - - [<clf> +0000] \"GET <path> HTTP/1.1\" 200 <size> \"-\" \"a (b, c)\"";
    static final String HAPROXY =
            "192.0.2.1:5 [<clf>.<milli>] web app/s<b> 0/0/1/<ms>/<MS> 200 <size> - - ---- 3/3/1/1/0"
                    + " 0/0 \"GET <path> HTTP/1.1\"";

    private SampleLogs() {}

    static void assertIsTheTruth(Trace trace) {
        double[] truth = IntStream.range(0, ROWS)
                .mapToDouble(row -> millis(row) / 1e3)
                .sorted()
                .toArray();
        assertThat(Arrays.stream(trace.durations().finishedTimes()).sorted().toArray())
                .containsExactly(truth, within(1e-9));
        assertThat(trace.durations().requests()).isEqualTo(ROWS);
        assertThat(trace.arrivalRate()).isCloseTo(RATE, withinPercentage(10));
    }

    private static int millis(int row) {
        return row % 25 == 7 ? 300 : 15 + row * row % 17;
    }

    /** What comes before an {@code @} is written once, and a {@code ^} is a line break. */
    static String log(String template) {
        int body = template.indexOf('@') < template.indexOf('<') ? template.indexOf('@') + 1 : 0;
        var text = new StringBuilder(body == 0 ? "" : template.substring(0, body - 1) + "\n");
        String line = template.substring(body).replace("COMBINED", COMBINED).replace("HAPROXY", HAPROXY);
        for (int row = 0; row < ROWS; row++) {
            Map<String, Object> values = valuesOf(row);
            text.append(Pattern.compile("<([a-zA-Z]+)>")
                    .matcher(line)
                    .replaceAll(name ->
                            values.getOrDefault(name.group(1), name.group()).toString()));
            text.append('\n');
        }
        return text.toString().replace('^', '\n');
    }

    private static Map<String, Object> valuesOf(int row) {
        long offset = Math.round(1e3 * row / RATE) + 3;
        Instant time = Instant.parse("2026-03-14T09:00:00Z").plusMillis(offset);
        var values = new HashMap<String, Object>(Map.of("n", row, "b", row % 3, "path", "/item/" + row % 9 + "?a=b"));
        values.putAll(Map.of("size", 500 + row * 7919 % 9000, "length", 300 + row * 7919 % 900));
        values.putAll(Map.of(
                "ms", millis(row), "us", 1_000 * millis(row), "ns", 1_000_000 * millis(row), "MS", millis(row) + 40));
        values.putAll(Map.of("s", BigDecimal.valueOf(millis(row), 3), "S", BigDecimal.valueOf(millis(row) + 40, 3)));
        values.putAll(Map.of("iso", time, "epochms", time.toEpochMilli(), "offset", BigDecimal.valueOf(offset, 3)));
        values.put("epoch", BigDecimal.valueOf(time.toEpochMilli(), 3));
        Map.of("clf", "dd/MMM/yyyy:HH:mm:ss", "milli", "SSS", "day", "yyyy-MM-dd", "clock", "HH:mm:ss")
                .forEach((name, pattern) -> values.put(
                        name, DateTimeFormatter.ofPattern(pattern, Locale.US).format(time.atOffset(ZoneOffset.UTC))));
        return values;
    }
}
