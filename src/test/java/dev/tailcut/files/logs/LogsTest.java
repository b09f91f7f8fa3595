package dev.tailcut.files.logs;

import static dev.tailcut.files.logs.SampleLogs.RATE;
import static dev.tailcut.files.logs.SampleLogs.ROWS;
import static dev.tailcut.files.logs.SampleLogs.assertIsTheTruth;
import static dev.tailcut.files.logs.SampleLogs.log;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.files.csv.Timestamps;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.HistorySample;
import dev.tailcut.model.trace.Reading.SetAside;
import dev.tailcut.model.trace.RecordedCopy;
import dev.tailcut.model.trace.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The templates are described in {@link SampleLogs}. */
class LogsTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            nginx combined ~ 0 ~ COMBINED <S> <s>
            nginx combined ~ 0 ~ COMBINED <s>
            nginx combined ~ 0 ~ COMBINED "203.0.113.1, 203.0.113.2" <s> <S> .
            nginx combined ~ 0 ~ COMBINED <s> 0.000
            nginx combined ~ 3 ~ COMBINED <S> 0.001 <s> "10.0.0.<b>:80"
            nginx combined ~ 3 ~ COMBINED 312 <S> [app-80] [] 10.0.0.<b>:80 <size> <s> 200 c367eb91
            nginx combined ~ 0 ~ Mar  6 10:00:00 lb nginx[7]: COMBINED <S> <s>
            key=value      ~ 3 ~ COMBINED rt=<S> ua="10.0.0.<b>:80" uct="0.000" uht="0.001" urt="<s>"
            Apache         ~ 0 ~ COMBINED <us>
            combined       ~ 0 ~ COMBINED <ms>.000 ms
            Traefik        ~ 3 ~ COMBINED <n> "web@docker" "http://10.0.0.<b>:80" <ms>ms
            HAProxy        ~ 3 ~ HAPROXY
            HAProxy        ~ 3 ~ <134>Mar 16 16:56:45 lb1 haproxy[812]: HAPROXY
            HAProxy        ~ 3 ~ [<clf>.<milli>] web  app/s<b> 0/0/1/<ms>/<MS> 200 5 - - ---- 3/3/1/1/0 0/0 \
            {a "b} id<n> "GET <path>
            HAProxy        ~ 3 ~ ::1 - - [<clf> +0000] "GET <path> HTTP/1.1" 200 5 "" "" 9 <milli> "w" "a" "s<b>" \
            0 0 0 <ms> <MS> ---- 1 1 0 0 0 0 0 "" ""
            Envoy          ~ 3 ~ [<iso>] "GET <path> HTTP/2" 200 - 0 <size> <MS> <ms> "-" "a b" "id" "h" "10.0.0.<b>:80"
            Istio          ~ 3 ~ [<iso>] "GET <path> HTTP/2" 200 - via_upstream - "-" 0 <size> <MS> <ms> "-" "a" "id" \
            "h" "10.0.0.<b>:80" outbound|80 - - - default
            AWS            ~ 3 ~ h2 <iso> app/x/1 192.0.2.1:5 10.0.0.<b>:80 0.020 <s> 0.020 200 200 1 <size> \
            "GET https://h:443<path> HTTP/2.0" "a b" - -
            nginx JSON     ~ 0 ~ {"time":"<iso>","request":"GET <path> HTTP/1.1","agent":"\\x22","request_time":<S>,\
            "upstream_response_time":"<s>"}
            Caddy          ~ 0 ~ {"ts":<epoch>,"request":{"method":"GET","uri":"<path>","headers":{"A":["b"]}},\
            "duration":<s>,"size":<size>,"status":200}
            Caddy          ~ 0 ~ <iso> INFO handled {"request": {"uri": "<path>"}, "duration": "<ms>ms", "size": 2}
            Traefik        ~ 3 ~ {"DownstreamStatus":200,"Duration":<MS>000000,"OriginDuration":<ns>,"RequestPath":\
            "<path>","RetryAttempts":0,"ServiceAddr":"10.0.0.<b>:80","StartUTC":"<iso>"}
            Envoy          ~ 3 ~ {"start_time":"<iso>","path":"<path>","response_code":200,"response_flags":"-",\
            "duration":<MS>,"upstream_service_time":"<ms>","upstream_host":"10.0.0.<b>:80"}
            tailcut        ~ 0 ~ {"time":"<iso>","target":"<path>","pool":"a","result":"answered","seconds":<s>}
            JSON           ~ 0 ~ {"timestamp":"<iso>","httpRequest":{"requestUrl":"https://h<path>","latency":"<s>s"}}
            HAProxy        ~ 3 ~ {"log":"[<clf>.<milli>] w a/s<b> 0/0/1/<ms>/<MS> 200 5 - - ---- 3/3/1/1/0 0/0 \
            \\"GET <path> HTTP/1.1\\"\\n","stream":"stdout"}
            vegeta JSON    ~ 0 ~ {"code":200,"timestamp":"<iso>","latency":<ns>,"bytes_out":0,"bytes_in":<size>,\
            "url":"http://h<path>"}
            vegeta CSV     ~ 0 ~ <epochms>000000,200,<ns>,0,<size>,,b2s=,,<n>,GET,http://h<path>,SA==
            k6 JSON        ~ 0 ~ {"type":"Point","metric":"http_req_waiting","data":{"time":"<iso>","value":1}}^\
            {"type":"Point","metric":"http_req_duration","data":{"time":"<iso>","value":<ms>,\
            "tags":{"url":"http://h<path>"}}}
            k6 CSV         ~ 0 ~ metric_name,timestamp,metric_value,url@http_reqs,<epochms>,1,http://h<path>^\
            http_req_duration,<epochms>,<ms>,http://h<path>
            JMeter         ~ 0 ~ timeStamp,elapsed,label,responseCode,success,URL,Latency@<epochms>,<ms>,"a, b",\
            200,true,http://h<path>,1
            k6 CSV         ~ 0 ~ Metric Name,TIMESTAMP,Metric Value,URL@http_req_duration,<iso>,<ms>,http://h<path>
            CSV            ~ 0 ~ time,request,status,duration_ms@<iso>,"GET <path> HTTP/1.1",200,<ms>
            CSV            ~ 0 ~ time, url, status, latency ms@<iso>, <path>, 200, <ms>
            CSV            ~ 3 ~ Export^When;URL;Server;Latency (ms)@<clf>;<path>;web<b>;<ms>,0
            CSV            ~ 0 ~ #Version: 1.0^#Fields: date time cs-uri-stem time-taken(ms)@<day> <clock> <path> <ms>
            key=value      ~ 3 ~ <iso> router: at=info time=<iso> path="<path>" dyno=web.<b> connect=1ms service=<ms>ms
            """)
    void aLogIsKnownByItsContent(String format, int backends, String template) throws IOException {
        Trace trace = read(log(template));

        assertThat(trace.reading().format()).contains(format);
        assertThat(trace.backends()).isEqualTo(backends);
        assertThat(trace.history().copies().get(1).line().target()).isEqualTo("/item/1?a=b");
        assertIsTheTruth(trace);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            $time_iso8601|$upstream_response_time|$request_time|$request ~ <iso>|<s>|<S>|GET <path> HTTP/1.1
            $time_local $host$request_uri $upstream_response_time $status ~ <clf> +0000 h<path> <s> 200
            log_format x '$msec "$request" ' '$request_time';             ~ <epoch> "GET <path> HTTP/1.1" <s>
            %h %t "%r" %>s %b "%{User-Agent}i" %T %D                     ~ h [<clf> +0000] \
            "GET <path> HTTP/1.1" 200 5 "a\\" b" 0 <us>
            LogFormat "%t \\"%m %U%q\\" %{ms}T" timed                     ~ [<clf> +0000] "GET <path>" <ms>
            """)
    void aFormatStringDescribesAnyOther(String format, String template) throws IOException {
        Trace trace = read(log(template), new TraceOptions(null, null, List.of(), format));

        assertThat(trace.history().copies().get(1).line().target()).isEqualTo("/item/1?a=b");
        assertIsTheTruth(trace);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            app.spent ~ {"at":"<iso>","duration":<MS>,"app":{"spent":<ms>}}
            11        ~ COMBINED <size> <ms>
            spent     ~ at,status,duration,spent@<iso>,200,<MS>,<ms>
            """)
    void theUserMayNameTheField(String field, String template) throws IOException {
        assertIsTheTruth(read(log(template), new TraceOptions(Unit.MS, null, List.of(field), null)));
    }

    @Test
    void heysOffsetsAreItsArrivals() throws IOException {
        Trace trace = read(log("response-time,DNS,Response-delay,status-code,offset@<s>,0.0001,0.0010,200,<offset>"));

        assertIsTheTruth(trace);
        assertThat(trace.history().copies()).extracting(RecordedCopy::identity).doesNotContain(RecordedCopy.UNKNOWN);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            COMBINED                                  ~ no response times
            COMBINED 200 <length>                     ~ whole number
            COMBINED <ms>                             ~ --columns 10 --unit
            {"time":"<iso>","status":200,"size":<size>} ~ no field holds response times
            {"time":"<iso>","a_ms":<ms>,"b_ms":<MS>}  ~ several fields hold times (a_ms, b_ms)
            time,status,bytes@<iso>,200,<size>        ~ no field holds response times
            <S> <s>                                   ~ two timings of one copy
            a_ms,total_ms,first_byte_ms@<ms>,<MS>,1   ~ two timings of one copy
            200 <ms>                                  ~ column 1 holds status codes
            GET <path> 200 <size> <ms>                ~ column 3 holds status codes
            <size> <ms>                               ~ may be a size
            <epochms>,<ms>                            ~ column 1 holds timestamps
            <offset> <ms>                             ~ only rises
            latency_ms,count@<offset>,<ms>            ~ histogram
            p50_ms,p99_ms@<ms>,<MS>                   ~ table of percentiles
            took_seconds_bucket{le="<offset>"} <n>    ~ histogram
            [<clf>.<milli>] tcp app/s1 0/0/<ms> 212 -- 0/0/0/0/3 0/0 ~ TCP log
            """)
    void whatHoldsNoServiceTimesIsRefusedEvenWithAUnit(String template, String cause) {
        var options = new TraceOptions(Unit.MS, null, List.of(), null);

        assertThatThrownBy(() -> read(log(template), options)).hasMessageContaining(cause);
    }

    @Test
    void aUnitIsNeitherGuessedNorOverruled() {
        assertThatThrownBy(() -> read(log("{\"time\":\"<iso>\",\"request_time\":<ms>}")))
                .hasMessageContaining("column 'request_time' has no unit");
        assertThatThrownBy(() -> read(log("HAPROXY"), new TraceOptions(Unit.S, null, List.of(), null)))
                .hasMessageContaining("is in ms, but the unit was given as s");
    }

    @Test
    void aGuessIsAWarning() throws IOException {
        assertThat(read(log("COMBINED <us>")).reading().warnings())
                .singleElement()
                .asString()
                .contains("%D");
        assertThat(read(log("<S> <s>"), new TraceOptions(Unit.S, null, List.of("1", "2"), null))
                        .reading()
                        .warnings())
                .singleElement()
                .asString()
                .contains("two timings");
    }

    @ParameterizedTest
    @CsvSource({
        "'request,duration_ms@<path>,<ms>', 1",
        "'request,duration_ms@page<b>,<ms>', 1",
        "'time,r1_ms,r2_ms@<iso>,<ms>,<MS>', 2",
        "'time,request,duration_ms@<iso>,<n>,<ms>^<iso>,<n>,<MS>', 2"
    })
    void rowsAreCopiesOnlyIfTheyCanBe(String template, int copies) throws IOException {
        Durations durations = read(log(template)).durations();

        assertThat(durations.requests()).isEqualTo(ROWS);
        assertThat(durations.totalCopies()).isEqualTo(copies * ROWS);
    }

    @Test
    void errorsRetriesAndLocalAnswersAreCountedAndSetAside() throws IOException {
        String start = "192.0.2.1 - - [14/Mar/2026:09:00:10 +0000] \"GET / HTTP/1.1\" ";
        Trace nginx = read(log("COMBINED <S> <s>")
                + Stream.of(
                                "502 5 \"-\" \"-\" 0.001 0.001",
                                "499 0 \"-\" \"-\" 9.000 9.000",
                                "301 5 \"-\" \"-\" 0.000 -",
                                "200 5 \"-\" \"-\" 0.020 0.001, 0.019",
                                "200 5 \"-\" \"-\" 0.020 0.001 : 0.019",
                                "101 5 \"-\" \"-\" 600.000 600.000",
                                "200 5 \"-\" \"cut")
                        .map(end -> start + end + "\n")
                        .collect(Collectors.joining()));
        String date = "[14/Mar/2026:09:00:10.000] web ";
        Trace haproxy = read("Proxy web started.\n" + log("HAPROXY")
                + date + "web/<NOSRV> 0/-1/-1/-1/0 301 5 - - LR-- 1/1/0/0/0 0/0 \"GET / HTTP/1.1\"\n"
                + date + "app/s1 0/0/0/9/9 200 5 - - CD-- 1/1/0/0/0 0/0 {a b} \"GET / HTTP/1.1\"\n"
                + date + "app/s1 0/0/0/9/9 200 5 - - ---- 1/1/0/0/+1 0/0 \"GET / HTTP/1.1\"\n");

        assertThat(nginx.reading().describeSetAside())
                .isEqualTo("2 failed, 2 retried, 1 with no time from a backend, 1 streamed, 1 unreadable");
        assertThat(haproxy.reading().setAside())
                .isEqualTo(Map.of(
                        SetAside.FAILED, 1L, SetAside.RETRIED, 1L, SetAside.NO_BACKEND, 1L, SetAside.UNREADABLE, 1L));
        assertIsTheTruth(nginx);
        assertIsTheTruth(haproxy);
    }

    @Test
    void rotatedFilesAreOneLogInAnyOrder() throws IOException {
        List<String> lines = log("HAPROXY").lines().toList();
        Path empty = Files.writeString(directory.resolve("access.log"), "");
        Path newer = Files.writeString(
                directory.resolve("access.log.1"), String.join("\r\n", lines.subList(90, ROWS)), UTF_16);
        Path older = directory.resolve("access.log.2.gz");
        try (var zipped = new GZIPOutputStream(Files.newOutputStream(older))) {
            zipped.write(String.join("\n", lines.subList(0, 90)).getBytes(UTF_8));
        }

        assertIsTheTruth(Recordings.read(List.of(empty, newer, older), TraceOptions.NONE, rows -> {}));
        assertThatThrownBy(() -> Recordings.read(List.of(newer, newer), TraceOptions.NONE, rows -> {}))
                .hasMessageContaining("named twice");
    }

    @Test
    void aGapBetweenTwoDaysDoesNotLowerTheRate() throws IOException {
        assertThat(read(log("HAPROXY") + log("HAPROXY").replace("14/Mar", "20/Mar"))
                        .arrivalRate())
                .isCloseTo(RATE, withinPercentage(1));
    }

    @Test
    void indentedJsonInAnArrayIsRead() throws IOException {
        String objects = log("  {^    \"time\": \"<iso>\",^    \"note\": \"}\\\"{\",^    \"latency_ms\": <ms>^  },");

        assertIsTheTruth(read("[\n" + objects.substring(0, objects.length() - 2) + "\n]\n"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
            14/Mar/2026:21:05:09 +0000       ~ 0
            14/Mar/2026:16:05:09.250 -0500   ~ 0.25
            2026-03-15T02:35:09.5+05:30      ~ 0.5
            2026/03/14 21:05:09,125          ~ 0.125
            3/14/2026 9:05:09 PM             ~ 0
            14.03.2026 21:05                 ~ -9
            Mar 14, 2026 @ 21:05:09.100      ~ 0.1
            Sat, 14 Mar 2026 21:05:09 GMT    ~ 0
            1773522309.25                    ~ 0.25
            1773522309250000000              ~ 0.25
            """)
    void timestampsAreReadInEverySpelling(String text, double later) {
        assertThat(Timestamps.seconds(text)).isCloseTo(1773522309 + later, within(1e-5));
    }

    @ParameterizedTest
    @ValueSource(strings = {"192.0.2.1:80", "10:8080", "2026-13-45 10:00", "200", "0.051", "a:b", "http://h:80/", ""})
    void otherTextIsNoTimestamp(String text) {
        assertThat(Timestamps.seconds(text)).isNaN();
    }

    @Test
    void aLongHistoryKeepsWholeStretchesOfTime() {
        var sample = new HistorySample();
        for (int i = 0; i < 500_000; i++) {
            double start = i / 100.0;
            sample.offer(start, () -> new RecordedCopy(1, start, start, 0.01, true, 0, 200, null, "", ""));
        }

        List<RecordedCopy> kept = sample.toHistory(false).copies();

        assertThat(kept.size()).isBetween(40_000, 100_000);
        assertThat(kept.get(kept.size() - 1).start()).isGreaterThan(4_800);
        assertThat(IntStream.range(1, kept.size())
                        .filter(i -> kept.get(i).start() - kept.get(i - 1).start() > 0.011)
                        .count())
                .isLessThan(kept.size() / 150);
    }

    @Test
    void tailcutsOwnLogGivesFirstCopiesEvenAfterLinesOfAnOlderRelease() throws IOException {
        String released =
                "{\"time\":\"<iso>\",\"target\":\"/a\",\"pool\":\"a\",\"result\":\"answered\",\"seconds\":<S>}";
        String line = released.replace(
                "}",
                ",\"backend\":\"b:2\",\"first_backend\":\"b:1\",\"copies\":%d,\"winner\":%d,"
                        + "\"not_copied\":%s,\"upload_seconds\":0.01,\"queue_seconds\":0.03}");

        Trace trace = read(log(released)
                + log(line.formatted(1, 1, "\"in-time\""))
                + log(line.formatted(2, 1, "null"))
                + log(line.formatted(2, 2, "null"))
                + log(line.formatted(2, 2, "\"in-time\"")));

        assertThat(trace.reading().setAside()).containsExactly(Map.entry(SetAside.RETRIED, (long) ROWS));
        assertThat(IntStream.range(0, 4)
                        .mapToObj(part -> Math.round(1e3 * trace.durations().seconds(part * ROWS, 0))))
                .containsExactly(55L, 15L, 15L, 15L);
        assertThat(IntStream.range(0, 4).mapToObj(part -> trace.durations().isCensored(part * ROWS, 0)))
                .containsExactly(false, false, false, true);
        assertThat(trace.history().backends()).containsExactly("b:1");
        assertThat(trace.reading().warnings()).singleElement().asString().contains("a later copy won 200 requests");
    }

    private Trace read(String text) throws IOException {
        return read(text, TraceOptions.NONE);
    }

    private Trace read(String text, TraceOptions options) throws IOException {
        return Recordings.read(List.of(Files.writeString(directory.resolve("log"), text)), options, rows -> {});
    }
}
