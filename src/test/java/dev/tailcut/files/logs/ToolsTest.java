package dev.tailcut.files.logs;

import static dev.tailcut.files.logs.SampleLogs.ROWS;
import static dev.tailcut.files.logs.SampleLogs.assertIsTheTruth;
import static dev.tailcut.files.logs.SampleLogs.log;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.files.csv.Timestamps;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.Reading.SetAside;
import dev.tailcut.model.trace.RecordedCopy;
import dev.tailcut.model.trace.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What each tool's logs tell and lack. The templates are described in {@link SampleLogs}. */
class ToolsTest {
    private static final String NGINX =
            "{\"time\":\"<iso>\",\"method\":\"GET\",\"upstream_addr\":\"b<b>\",\"upstream_response_time\":<s>%s}";
    private static final String INDENTED =
            "{^  \"time\": \"<iso>\",^  \"more\":^    {^      \"uri\": \"<path>\"^    },^  \"latency_ms\": <ms>^}";

    /** A sample of each tool, by the name that its format is given. */
    private static final Map<String, String> SAMPLES = Map.ofEntries(
            Map.entry("HAProxy httplog", "HAPROXY"),
            Map.entry("HAProxy httplog clf", """
                    ::1 - - [<clf> +0000] "GET <path> HTTP/1.1" 200 5 "" "" 9 <milli> "w" "app" "s<b>" 1 0 0 <ms> <MS> \
                    ---- 1 1 0 0 0 0 0 "" "\""""),
            Map.entry("HAProxy JSON", """
                    {"time":"<clf>.<milli>","backend":"app","server":"s<b>","TR":1,"Tw":0,"Tr":<ms>,"Ta":<MS>,\
                    "status":200,"termination_state":"----","method":"GET","uri":"<path>"}"""),
            Map.entry(
                    "nginx combined log with times appended",
                    "COMBINED 312 <S> [ns-app-80] [] 10.0.0.<b>:80 <size> <s> 200 c367eb91"),
            Map.entry("Traefik common log", "COMBINED <n> \"app@docker\" \"http://10.0.0.<b>:80\" <ms>ms"),
            Map.entry("Envoy JSON", """
                    {"start_time":"<iso>","method":"GET","x-envoy-origin-path":"<path>","response_code":200,\
                    "response_flags":"-","response_code_details":"via_upstream","duration":<ms>,":authority":"h",\
                    "upstream_host":"10.0.0.<b>:80","upstream_cluster":"app","route_name":"httproute/a/0"}"""),
            Map.entry("Envoy, as Istio sets it", """
                    [<iso>] "GET <path> HTTP/2" 200 - via_upstream - "-" 0 <size> <MS> <ms> "-" "a" "id" "h" \
                    "10.0.0.<b>:80" outbound|80||app - - - default"""),
            Map.entry("AWS ALB", """
                    h2 <iso> app/x/1 192.0.2.1:5 10.0.0.<b>:80 0.020 <s> 0.020 200 200 1 <size> \
                    "GET https://h:443<path> HTTP/2.0" "a b" - - arn:aws:targetgroup/app/1 "Root=1\""""),
            Map.entry("AWS classic load balancer", """
                    <iso> app 192.0.2.1:5 10.0.0.<b>:80 0.00002 <s> 0.00002 200 200 1 <size> \
                    "GET https://h:443<path> HTTP/1.1" "a b" - -"""),
            Map.entry("Google Cloud JSON", """
                    {"httpRequest":{"latency":"<s>s","requestMethod":"GET","requestUrl":"https://h<path>",\
                    "serverIp":"10.0.0.<b>","status":200},"jsonPayload":{"statusDetails":"response_sent_by_backend"},\
                    "receiveTimestamp":"2026-03-14T09:20:02Z","resource":{"labels":{"backend_service_name":"app"}},\
                    "timestamp":"<iso>"}"""),
            Map.entry("Heroku key=value log", """
                    270 <158>1 <iso> host heroku router - at=info method=GET path="<path>" host=h dyno=web.<b> \
                    connect=1ms service=<ms>ms status=200"""),
            Map.entry("lograge key=value log", """
                    I, [<day>T<clock>.<milli>000 #812]  INFO -- : [71bd-ec50] method=GET path=<path> format=html \
                    controller=Items action=show status=200 duration=<ms>.00 view=1.51 db=6.31"""),
            Map.entry("CloudFront CSV", """
                    #Version: 1.0^#Fields: date time x-edge-location cs-method cs(Host) cs-uri-stem sc-status \
                    cs-uri-query x-edge-result-type x-host-header time-taken x-edge-detailed-result-type@\
                    <day>\t<clock>\tA1\tGET\td1.example\t/item/1\t200\ta=b\tMiss\th\t<s>\tMiss"""),
            Map.entry("Cloudflare JSON", """
                    {"CacheCacheStatus":"miss","ClientRequestHost":"h","ClientRequestMethod":"GET",\
                    "ClientRequestPath":"/item","ClientRequestURI":"<path>","EdgeResponseStatus":200,\
                    "EdgeServerIP":"192.0.2.1","EdgeStartTimestamp":<epochms>000000,"EdgeTimeToFirstByteMs":<MS>,\
                    "OriginIP":"10.0.0.<b>","OriginResponseStatus":200,"OriginResponseTime":<ns>}"""),
            Map.entry("Fastly JSON", """
                    {"timestamp":"<iso>","time_elapsed":<us>,"request":"GET","host":"h","url":"<path>",\
                    "response_state":"MISS-CLUSTER","response_status":200,"fastly_server":"cache-a<b>"}"""),
            Map.entry("Akamai JSON", """
                    {"reqTimeSec":"<epoch>","statusCode":"200","reqHost":"h","reqMethod":"GET","reqPath":"item/1",\
                    "queryStr":"a=b","UA":"curl%2F8.5","turnAroundTimeMSec":"<ms>","transferTimeMSec":"3",\
                    "cacheStatus":"0"}"""),
            Map.entry("Azure Front Door JSON", """
                    {"time":"<iso>","resourceId":"/SUBSCRIPTIONS/1","properties":{"trackingReference":"r<n>",\
                    "httpMethod":"GET","requestUri":"https://h:443<path>","timeToFirstByte":"0.001","timeTaken":"<s>",\
                    "routingRuleName":"app","httpStatusCode":"200","cacheStatus":"MISS","originIp":"10.0.0.<b>:443",\
                    "originName":"o<b>:443"}}"""),
            Map.entry("JMeter CSV", """
                    timeStamp,elapsed,label,responseCode,responseMessage,success,URL@\
                    <epochms>,<ms>,Item,200,"Fine,^thanks",true,http://h<path>^\
                    <epochms>,<MS>,Buy,200,"Number of samples in transaction : 1, none failing",true,null"""),
            Map.entry("LTSV", "time:[<clf> +0000]\treq:GET <path> HTTP/1.1\tcache:MISS\tapptime:<s>"));

    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
            HAProxy httplog           ~ app ~ 3 ~ []
            HAProxy httplog clf       ~ app ~ 3 ~ []
            HAProxy JSON              ~ app ~ 3 ~ []
            nginx combined log with times appended ~ ns-app-80 ~ 3 ~ []
            Traefik common log        ~ app@docker ~ 3 ~ [WHOLE_TIME]
            Envoy JSON                ~ app ~ 3 ~ [WHOLE_TIME]
            Envoy, as Istio sets it   ~ outbound|80||app ~ 3 ~ []
            AWS ALB                   ~ arn:aws:targetgroup/app/1 ~ 3 ~ []
            AWS classic load balancer ~ app ~ 3 ~ []
            Google Cloud JSON         ~ app ~ 3 ~ [WHOLE_TIME]
            Heroku key=value log      ~ ''  ~ 3 ~ [NO_SERVICE]
            lograge key=value log     ~ ''  ~ 0 ~ [NO_QUERY, NO_SERVICE, NO_BACKENDS, WHOLE_TIME]
            CloudFront CSV            ~ ''  ~ 0 ~ [NO_SERVICE, NO_BACKENDS, WHOLE_TIME]
            Cloudflare JSON           ~ ''  ~ 3 ~ [NO_SERVICE]
            Fastly JSON               ~ ''  ~ 0 ~ [NO_SERVICE, NO_BACKENDS, WHOLE_TIME]
            Akamai JSON               ~ ''  ~ 0 ~ [NO_SERVICE, NO_BACKENDS]
            Azure Front Door JSON     ~ app ~ 3 ~ [WHOLE_TIME]
            JMeter CSV                ~ ''  ~ 0 ~ [NO_METHOD, NO_SERVICE, NO_BACKENDS, WHOLE_TIME]
            LTSV                      ~ ''  ~ 0 ~ [NO_SERVICE, NO_BACKENDS]
            """)
    void eachToolsLogIsReadWithWhatItLacks(String format, String service, int backends, String gaps)
            throws IOException {
        Trace trace = read(log(SAMPLES.get(format)));

        RecordedCopy copy = trace.history().copies().get(1);
        assertThat(trace.reading().format()).isEqualTo(format);
        assertThat(trace.reading().gaps().keySet()).hasToString(gaps);
        assertThat(trace.reading().rows()).isEqualTo(ROWS);
        assertThat(trace.backends()).isEqualTo(backends);
        assertThat(copy.service()).isEqualTo(service);
        assertThat(copy.line().method() + " " + copy.line().target()).isEqualTo("GET /item/1?a=b");
        assertIsTheTruth(trace);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
            HAProxy httplog       ~ s<b>           ~ <CACHE>      ~ CACHED
            HAProxy httplog       ~ s<b>           ~ <STATS>      ~ NO_BACKEND
            HAProxy httplog clf   ~ s<b>           ~ <CACHE>      ~ CACHED
            HAProxy httplog clf   ~ ----           ~ SD--         ~ FAILED
            HAProxy httplog clf   ~ <ms> <MS> ---- ~ -1 0 PR--    ~ NO_BACKEND
            HAProxy JSON          ~ s<b>           ~ <CACHE>      ~ CACHED
            HAProxy JSON          ~ ----           ~ cD--         ~ FAILED
            Envoy JSON            ~ via_upstream   ~ direct_response ~ NO_BACKEND
            Envoy JSON            ~ 10.0.0.<b>:80  ~ -            ~ NO_BACKEND
            Envoy JSON            ~ "-"            ~ "RFCF"       ~ CACHED
            Google Cloud JSON     ~ 200            ~ 200,"cacheHit":true ~ CACHED
            Google Cloud JSON     ~ response_sent_by_backend ~ denied_by_security_policy ~ NO_BACKEND
            Google Cloud JSON     ~ response_sent_by_backend ~ client_disconnected_after_partial_response ~ FAILED
            Heroku key=value log  ~ at=info        ~ at=error code=H18 ~ FAILED
            CloudFront CSV        ~ Miss           ~ Hit          ~ CACHED
            CloudFront CSV        ~ Miss           ~ RefreshHit   ~ CACHED
            CloudFront CSV        ~ Miss           ~ Redirect     ~ NO_BACKEND
            CloudFront CSV        ~ Miss           ~ ClientCommError ~ FAILED
            Cloudflare JSON       ~ miss           ~ stream_hit   ~ CACHED
            Cloudflare JSON       ~ OriginResponseStatus":200 ~ OriginResponseStatus":0 ~ NO_BACKEND
            Fastly JSON           ~ MISS           ~ HIT-STALE    ~ CACHED
            Fastly JSON           ~ MISS-CLUSTER   ~ HITPASS      ~
            Akamai JSON           ~ "0"            ~ "1"          ~ CACHED
            Azure Front Door JSON ~ MISS           ~ REMOTE_HIT   ~ CACHED
            Azure Front Door JSON ~ o<b>:443       ~ N/A          ~ NO_BACKEND
            LTSV                  ~ MISS           ~ STALE        ~ CACHED
            """)
    void rowsThatTimeNoBackendAreSetAsideEvenAfterTheOpening(String format, String usual, String other, SetAside reason)
            throws IOException {
        String sample = SAMPLES.get(format).replace("HAPROXY", SampleLogs.HAPROXY);

        Trace trace = read(log(sample).repeat(6) + log(sample.replace(usual, other)));

        assertThat(trace.reading().setAside()).isEqualTo(reason == null ? Map.of() : Map.of(reason, (long) ROWS));
    }

    @ParameterizedTest
    @ValueSource(strings = {"COMBINED <s> MISS", "COMBINED rt=<s> cs=MISS", "at,x,latency_ms@<iso>,TCP_MISS,<ms>"})
    void aCachesStatusIsKnownByItsValues(String template) throws IOException {
        Trace trace = read(log(template) + log(template.replace("MISS", "HIT")));

        assertThat(trace.reading().setAside()).isEqualTo(Map.of(SetAside.CACHED, (long) ROWS));
        assertThat(trace.reading().reachedNoBackend()).isEqualTo(ROWS);
    }

    @Test
    void requestsAndServersOfTwoServicesAreNotTheSame() throws IOException {
        String shop = log(SAMPLES.get("HAProxy JSON"));

        Trace trace = read(shop + shop.replace("app", "blog"));

        assertThat(trace.backends()).isEqualTo(6);
        assertThat(trace.history().copies().stream().map(RecordedCopy::identity).distinct())
                .hasSize(2 * 9);
    }

    @ParameterizedTest
    @CsvSource({"AWS classic load balancer, 0", "Google Cloud JSON, 0", "AWS ALB, 0.015", "Heroku key=value log, 0.015"
    })
    void aTimestampIsOfTheStartOrOfTheEnd(String format, double beforeStamp) throws IOException {
        assertThat(read(log(SAMPLES.get(format))).history().copies().get(0).arrival())
                .isCloseTo(Timestamps.seconds("2026-03-14T09:00:00.003Z") - beforeStamp, within(1e-5));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
            "wanted":"<path>"                                  ~ /item/1?a=b ~
            "route":"/item/:id","wanted":"<path>"              ~ /item/1?a=b ~
            "uri":"/item/{id}","x":{"y":"https://h<path>"}     ~ /item/1?a=b ~
            "endpoint":"<path>"                                ~ /item/1?a=b ~
            "uri":"/item/{id}"                                 ~ /item/{id}  ~ ONLY_LABELS
            "route":"/v1/items"                                ~ /v1/items   ~ ONLY_LABELS
            "api":"/items","view":"/views/a"                   ~ ''          ~ NO_URL
            "operation":"show<b>"                              ~ ''          ~ ONLY_LABELS
            "referer":"https://h<path>","unit":"/var/log/a"    ~ ''          ~ NO_URL
            "peer":"http://10.0.0.<b>:80"                      ~ ''          ~ NO_URL
            """)
    void aUrlIsKnownByItsValues(String fields, String target, Gap gap) throws IOException {
        Trace trace = read(log(NGINX.formatted("," + fields)));

        RecordedCopy copy = trace.history().copies().get(1);
        assertThat(copy.line().target()).isEqualTo(target);
        assertThat(copy.identity() == RecordedCopy.UNKNOWN).isEqualTo(gap == Gap.NO_URL);
        assertThat(trace.reading().gaps().keySet())
                .containsExactlyElementsOf(
                        Stream.of(gap, Gap.NO_SERVICE).filter(Objects::nonNull).toList());
    }

    @ParameterizedTest
    @CsvSource({"app, s<b>, app", "s<b>, shop.example, ''"})
    void aFieldNamedBackendIsAServiceOnlyIfItHasSeveralServers(String backend, String server, String service)
            throws IOException {
        Trace trace = read(log("time,backend,server,latency_ms@<iso>,%s,%s,<ms>".formatted(backend, server)));

        assertThat(trace.history().backends()).containsExactly("s0", "s1", "s2");
        assertThat(trace.history().copies()).extracting(RecordedCopy::service).containsOnly(service);
    }

    @Test
    void aTraceOfSingleCopiesIsNoLogForHavingKinds() throws IOException {
        Trace trace = read(log("request,arrival_ms,duration_ms,outcome,kind@<n>,<n>00,<ms>,ok,GET /a<b>/*"));

        assertThat(trace.history().identifiesRequests()).isTrue();
        assertThat(trace.history().copies().get(1).kind()).isEqualTo("GET /a1/*");
        assertIsTheTruth(trace);
    }

    @Test
    void aRemedyIsInTheToolsOwnTerms() throws IOException {
        assertThat(read(log(NGINX.formatted(""))).reading().gaps())
                .containsEntry(Gap.NO_URL, "add $request_uri to the log");
        assertThat(read(log("COMBINED <s>")).reading().gaps())
                .containsEntry(Gap.NO_SERVICE, "add service=$proxy_host to the log");
        assertThat(read(log("COMBINED <s> service=app"))
                        .history()
                        .copies()
                        .get(0)
                        .service())
                .isEqualTo("app");
        assertThat(read(log("timeStamp,elapsed,label,responseCode@<epochms>,<ms>,Home,200"))
                        .reading()
                        .gaps())
                .containsEntry(Gap.ONLY_LABELS, "add URL to the log");
        assertThatThrownBy(() -> read(log("{\"EdgeStartTimestamp\":\"<iso>\",\"EdgeResponseStatus\":200}")))
                .hasMessageContaining("add OriginResponseDurationMs");
    }

    @Test
    void aUnitThatOnlyTheSizeOfTheTimesSuggestsIsAGap() throws IOException {
        assertThat(read(log("COMBINED <us>")).reading().has(Gap.GUESSED_UNIT)).isTrue();
        assertThat(read(log("time=<iso> status=200 rt=<s>25")).reading().has(Gap.GUESSED_UNIT))
                .isTrue();
        assertThat(read(log("time=<iso> status=200 rt=<s>")).reading().has(Gap.GUESSED_UNIT))
                .isFalse();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void oneTimestampGivesNoArrivalsEvenBesideAStrayLine(int strays) throws IOException {
        String line = NGINX.formatted("");

        Trace trace = read(log(line.replace("<iso>", "2026-03-14T09:00:01.123Z"))
                + log(line).lines().limit(strays).collect(Collectors.joining()));

        assertThat(trace.reading().gaps()).containsKey(Gap.ONE_TIMESTAMP).doesNotContainKey(Gap.NO_TIMESTAMPS);
        assertThat(trace.arrivalRate()).isNaN();
        assertThat(trace.arrivalInstants()).isEmpty();
        assertThat(trace.history().hasInstants()).isFalse();
    }

    @Test
    void indentedJsonLosesOnlyTheRecordThatIsCut() throws IOException {
        String whole = log(INDENTED);
        String record = whole.substring(0, whole.indexOf("\n}") + 1);
        for (int cut = 1; cut < record.length(); cut += 4) {
            Trace trace = read(record.substring(0, Math.max(2, cut)) + "\n" + whole);

            assertThat(trace.reading().setAside()).containsOnlyKeys(SetAside.UNREADABLE);
            assertIsTheTruth(trace);
        }
        assertIsTheTruth(read(record.substring(8) + "}\n" + whole));
    }

    @Test
    void aTablesOpenQuoteLosesOnlyItsLine() throws IOException {
        assertIsTheTruth(read(log("time,note,latency_ms^2026-03-14 09:00,\"cut@<iso>,\"a, b\",<ms>")));
    }

    @ParameterizedTest
    @ValueSource(ints = {4, 65_536, 65_537, 300_001})
    void theHoleThatCopytruncateLeavesIsSkipped(int zeros) throws IOException {
        assertIsTheTruth(read("\0".repeat(zeros) + log("COMBINED <S> <s>")));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "<epochms>000000,200,<ns>,0,<size>,,BODY,,<n>,GET,http://h<path>,SA==",
                "{\"code\":200,\"timestamp\":\"<iso>\",\"latency\":<ns>,\"bytes_out\":0,"
                        + "\"bytes_in\":1,\"body\":\"BODY\",\"url\":\"http://h<path>\"}"
            })
    void aHugeBodyHidesNoField(String template) throws IOException {
        Trace trace = read(
                log(template).replaceFirst("BODY", "QUJD".repeat(800_000)).replaceFirst("BODY", "QUJD".repeat(50_000)));

        assertThat(trace.history().copies())
                .extracting(copy -> copy.line().target())
                .startsWith("/item/0?a=b", "/item/1?a=b");
        assertIsTheTruth(trace);
    }

    @Test
    void aTcpListenersLogIsRefused() {
        assertThatThrownBy(() ->
                        read(log("<iso> lb 192.0.2.1:5 10.0.0.1:80 0.001 <s> 0.00002 - - 82 305 \"- - - \" \"-\" - -")))
                .hasMessageContaining("TCP listener");
    }

    @Test
    void theTableOfToolsHasNoMisspeltKey() {
        var keys = new ArrayList<>(List.of(
                "known-by",
                "shape",
                "places",
                "columns",
                "refusal",
                "described",
                "unit",
                "is",
                "ignore",
                "add",
                "no-request",
                "cached",
                "failed",
                "no-backend",
                "retried",
                "streamed",
                "unreadable"));
        Arrays.stream(Role.values()).map(Tool::keyOf).forEach(keys::add);

        assertThat(Tool.ALL).allSatisfy(tool -> {
            assertThat(tool.entry().entries().keySet()).isSubsetOf(keys);
            assertThat(tool.words("is")).isSubsetOf("stamped-at-start", "naming-servers-by-service", "for-one-url");
        });
    }

    private Trace read(String text) throws IOException {
        return Recordings.read(
                List.of(Files.writeString(directory.resolve("log"), text)), TraceOptions.NONE, rows -> {});
    }
}
