package dev.tailcut.files.logs;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.TraceException;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.Trace;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class TraceReaderTest {
    private static final String OWN = """
            request,arrival_ms,backend,start_ms,duration_ms,outcome
            1,0.5,b1,0.6,12.05,ok
            2,100.5,b3,100.6,1250.5,ok
            1,0.5,b2,0.6,12.25,cancelled
            3,200.5,b1,200.6,3.5,failed
            2,100.5,b2,100.6,7.125,ok
            """;
    private static final String WIDE = "first_ms,second_ms\n12.05,12.25\n1250.5,7.125\n8.5,9.5\n";
    private static final String COLUMN = "latency_ms\n12.05\n1250.5\n7.125\n";

    @TempDir
    Path directory;

    static Stream<Named<UnaryOperator<String>>> spellings() {
        return Stream.of(
                Named.of("as it is", text -> text),
                Named.of("CRLF", text -> text.replace("\n", "\r\n")),
                Named.of("CR", text -> text.replace("\n", "\r")),
                Named.of("no last newline", String::strip),
                Named.of("byte-order mark", text -> "\uFEFF" + text),
                Named.of("tabs", text -> text.replace(',', '\t')),
                Named.of("semicolons", text -> text.replace(',', ';')),
                Named.of("bars", text -> text.replace(",", " | ")),
                Named.of("aligned", text -> text.replace(",", "   ").replace("\n", "\n  ")),
                Named.of("padded", text -> text.replace(",", " , ")),
                Named.of("a space after each comma", text -> text.replace(",", ", ")),
                Named.of("decimal commas", text -> text.replace(',', ';').replace('.', ',')),
                Named.of("quoted decimal commas", text -> text.replaceAll("(\\d+)\\.(\\d+)", "\"$1,$2\"")),
                Named.of("all quoted", text -> text.replaceAll("[^,\n]+", "\"$0\"")),
                Named.of("thousands", text -> text.replace("1250.5", "\"1,250.5\"")),
                Named.of(
                        "German thousands",
                        text -> text.replace(',', ';').replace('.', ',').replace("1250", "1.250")),
                Named.of("exponents", text -> text.replace("1250.5", "1.2505E+03")),
                Named.of("upper case", String::toUpperCase),
                Named.of("units in brackets", text -> text.replace("_ms", " (ms)")),
                Named.of("trailing separators", text -> text.replace("\n", ",\n")),
                Named.of("blank rows", text -> "\n\n" + text.replace("\n", "\n,,\n\n")),
                Named.of("a line break in a quoted name", text -> text.replaceFirst("(\\w+)_ms", "\"$1\n(ms)\"")),
                Named.of("titles", text -> "Latency report 2024\nSamples,5\n\n" + text),
                Named.of("comments", text -> "# taken on 2024-01-02\n" + text + "# the end\n"));
    }

    @ParameterizedTest
    @MethodSource("spellings")
    void everySpellingOfEveryLayoutGivesTheSameTimes(UnaryOperator<String> respell) throws IOException {
        assertThat(millis(read(respell.apply(OWN)))).isEqualTo("12.05 12.25+|1250.5 7.125");
        assertThat(millis(read(respell.apply(WIDE)))).isEqualTo("12.05 12.25|1250.5 7.125|8.5 9.5");
        assertThat(millis(read(respell.apply(COLUMN)))).isEqualTo("12.05|1250.5|7.125");
    }

    @Test
    void everyEncodingAndGzipGiveTheSameTimes() throws IOException {
        String text = COLUMN.replace("_ms", " (\u00b5s)");
        for (byte[] bytes : List.of(
                text.getBytes(UTF_8),
                text.getBytes(UTF_16),
                text.getBytes(UTF_16BE),
                text.getBytes(UTF_16LE),
                ("\uFEFF" + text).getBytes(UTF_16LE))) {
            assertThat(millis(read(bytes, null, null))).isEqualTo("0.01205|1.2505|0.007125");
            assertThat(millis(read(gzip(bytes), null, null))).isEqualTo("0.01205|1.2505|0.007125");
        }
    }

    @Test
    void theOwnFormatGivesArrivalsAndBackends() throws IOException {
        Trace trace = read(OWN);

        assertThat(trace.arrivalRate()).isCloseTo(10, withinPercentage(1e-6));
        assertThat(trace.backends()).isEqualTo(3);
        assertThat(trace.notes()).containsExactly("1 copies that failed or streamed were left out");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            outcome,latency_ms,duration_ms,request/ok,1,5,a/ok,1,6,a > 5 6
            id,status,bytes,latency_ms/7,200,512,5/9,404,80,6 > 5|6
            when,url,Response Time [s]/Jan 2,/x,0.5/Jan 3,/y,2 > 500|2000
            ,a_us,b_us/0,1000,2000/1,3000, > 1 2|3
            r1_ms,r2_ms,r3_ms/1,NA,3/4,5,6 > 1 3|4 5 6
            request,duration,outcome/,ms,/1,5,ok/2,6,ok/3,7,ok > 5|6|7
            a_ms,b_ms/28.677, 24.934/60.786, 55.549 > 28.677 24.934|60.786 55.549
            latency_ms,/28.677,/60.786, > 28.677|60.786
            latency_ms/1.5s/12 > 1500|12
            latency/12 ms/1.5s/250us > 12|1500|0.25
            request,duration_ms/1,5/request,duration_ms/1,6 > 5|6
            request,duration_ms,outcome/1,5,ok/2,6,ok/3,7,canc > 5|6
            """)
    void columnsAreFoundByName(String rows, String expected) throws IOException {
        assertThat(millis(read(rows.replaceAll("/(?![xy],)", "\n")))).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            5/6.5/7 >> 5|6.5|7
            My title/5 6/7 8 >> 5 6|7 8
            12,05/13,5 >> 12.05|13.5
            12,5/13 >> 12.5|13
            12,5/13,7 > COMMA > 12.5|13.7
            12,5/13,7 > POINT > 12 5|13 7
            1,234/987 > POINT > 1234|987
            1;5;6/2;5;6/3;5;6/4;5;6/5;5;6 >> 5 6|5 6|5 6|5 6|5 6
            """)
    void aFileWithoutAHeaderTakesItsUnitFromTheUser(String rows, DecimalMark decimal, String expected)
            throws IOException {
        assertThat(millis(read(rows.replace('/', '\n').getBytes(UTF_8), Unit.MS, decimal)))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', quoteCharacter = '`', textBlock = """
            latency/5/6 > :2: '5' in column 'latency' has no unit; give one with --unit
            latency/5 ms/6 > :3: '6' in column 'latency' has no unit
            12,5/13,7 > :1: '12,5' may be one number or two
            latency_ms/987/1,234 > :3: '1,234' in column 'latency_ms' may have decimals or thousands
            latency_ms/5/6/fast/7/8/9 > :4: 'fast' in column 'latency_ms' is not a number
            latency_ms/oops/5/6/7 > :2: 'oops' in column 'latency_ms' is not a number
            about 5,6 ms/7 ms,8 ms/9 ms,9 ms > :1: 'about 5' in column 1 is not a number
            arrival_ms,duration_ms/soon,5/2,6 > :2: 'soon' in column 'arrival_ms'
            latency_ms/5/-6 > :3: '-6' in column 'latency_ms' is not a possible service time
            latency_ms/5/1e999 > :3: '1e999'
            latency_ms/5/NaN/6 > :3: 'NaN'
            a_ms;b_ms/1.5;2/2,5;3 > :3: '2,5' in column 'a_ms' has another decimal mark
            request,duration_ms,outcome/1,5,ok/2,5,great/3,5,ok > :3: 'great' in column 'outcome' is not an outcome
            request,duration_ms,outcome/1,5,ok/2,5/3,5,ok > :3: '' in column 'outcome'
            request,duration_ms/1,5/2,5,6 > :3: '6' in column 3 lies beyond the header
            request,arrival_ms/1,5/2,6 > no field holds response times; add a column named duration_ms
            just/words > no rows of numbers
            `` > no rows of numbers
            """)
    void whatCannotBeReadIsNamed(String rows, String message) {
        assertThatThrownBy(() -> read(rows.replace('/', '\n')))
                .isInstanceOf(TraceException.class)
                .hasMessageContaining("trace.csv")
                .hasMessageContaining(message);
    }

    @Test
    void arrivalsMayBeDates() throws IOException {
        Trace trace = read("request,arrival,duration_ms\n1,2026-03-14 09:00:00.5,5\n"
                + "1,2026-03-14 09:00:00.5,6\n2,2026-03-14 09:00:00.75,7\n");

        assertThat(millis(trace)).isEqualTo("5 6|7");
        assertThat(trace.arrivalRate()).isCloseTo(4, withinPercentage(1e-3));
    }

    @Test
    void joinedTracesKeepTheirRate() throws IOException {
        assertThat(read(OWN + OWN + OWN).arrivalRate()).isCloseTo(10, withinPercentage(1e-3));
    }

    @ParameterizedTest
    @ValueSource(strings = {"\n", "\r\n", "\r"})
    void anErrorNamesItsLineWhateverEndsLines(String end) {
        assertThatThrownBy(() -> read(("latency_ms\n\n" + "5.25\n".repeat(30_000) + "oops\n").replace("\n", end)))
                .hasMessageContaining(":30003: 'oops'");
    }

    @Test
    void brokenFilesAreRefused() throws IOException {
        byte[] zipped = gzip(OWN.repeat(50).getBytes(UTF_8));

        assertThatThrownBy(() -> read(Arrays.copyOf(zipped, zipped.length / 2), null, null))
                .hasMessageContaining("truncated");
        assertThatThrownBy(() -> read(new byte[] {'P', 'K', 3, 4, 20, 0, 0, 0}, null, null))
                .hasMessageContaining("not text");
        assertThatThrownBy(() -> read(COLUMN + "9".repeat(3_000_000))).hasMessageContaining("over 1 MiB");
        assertThatThrownBy(() -> read(COLUMN.getBytes(UTF_8), Unit.S, null)).hasMessageContaining("is in ms");
    }

    @Test
    @Slow
    void aLongTraceIsSampledByWholeRequests() throws IOException {
        var text = new StringBuilder("request,arrival_ms,duration_ms\n");
        for (int copy = 0; copy < 2; copy++) {
            for (int request = 0; request < 600_000; request++) {
                text.append(request)
                        .append(',')
                        .append(request)
                        .append(',')
                        .append(request % 100)
                        .append('\n');
            }
        }

        Trace trace = read(text.toString());

        Durations durations = trace.durations();
        assertThat(durations.requests()).isBetween(290_000, 310_000).isEqualTo(durations.requestsWithFinished(2));
        assertThat(trace.arrivalRate()).isCloseTo(1000, withinPercentage(1));
    }

    private Trace read(String text) throws IOException {
        return read(text.getBytes(UTF_8), null, null);
    }

    private Trace read(byte[] bytes, Unit unit, DecimalMark decimal) throws IOException {
        Path file = Files.write(directory.resolve("trace.csv"), bytes);
        return Recordings.read(List.of(file), new TraceOptions(unit, decimal, List.of(), null), rows -> {});
    }

    /** Formats the times in milliseconds, with a bar between requests and a plus after a lower bound. */
    private static String millis(Trace trace) {
        Durations durations = trace.durations();
        var requests = new ArrayList<String>();
        for (int request = 0; request < durations.requests(); request++) {
            var copies = new ArrayList<String>();
            for (int copy = 0; copy < durations.copies(request); copy++) {
                String time = String.valueOf((float) (durations.seconds(request, copy) * 1e3))
                        .replaceAll("\\.0$", "");
                copies.add(time + (durations.isCensored(request, copy) ? "+" : ""));
            }
            requests.add(String.join(" ", copies));
        }
        return String.join("|", requests);
    }

    private static byte[] gzip(byte[] bytes) throws IOException {
        var zipped = new ByteArrayOutputStream();
        try (var out = new GZIPOutputStream(zipped)) {
            out.write(bytes);
        }
        return zipped.toByteArray();
    }
}
