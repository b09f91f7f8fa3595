package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.tailcut.offline.verdict.Site;
import dev.tailcut.offline.verdict.Site.Cause;
import dev.tailcut.offline.verdict.Site.Service;
import dev.tailcut.offline.verdict.Site.Traffic;
import dev.tailcut.offline.verdict.Site.Urls;
import dev.tailcut.offline.verdict.SiteLog;
import dev.tailcut.offline.verdict.SiteLog.Field;
import dev.tailcut.offline.verdict.SiteLog.Format;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Logs that could mislead, and what {@code plan} says of each. */
class PlanVerdictTest {
    private static final Service SHOP = new Service("shop", 6, 4, 0.02, Cause.NONE);
    private static final Service SLOW_REPORTS = new Service("reports", 1, 3, 0.2, Cause.NONE);
    private static final Site LUCK = Site.of(Cause.LUCK, Traffic.USUAL);
    private static final Site POSTS = Site.of(Cause.LUCK, Traffic.USUAL.asking("POST", Urls.PATH));

    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource({"INGRESS_NGINX, METHOD", "JSON, SERVICE", "JSON, HOST", "JSON, BACKEND"})
    void aSlowerServiceWithTheSamePathsIsNoLuck(Format format, Field leftOut) throws IOException {
        JsonNode verdict = verdict(new SiteLog(format, Set.of(leftOut)).of(twoServices(SHOP)));

        assertThat(verdict.get("answer").asText()).isEqualTo("no");
        assertThat(verdict.get("pools")).hasSize(2);
        assertThat(verdict.get("command").isNull()).isTrue();
    }

    @Test
    void hostsAloneKeepServicesApart() throws IOException {
        JsonNode verdict = verdict(SiteLog.json(Field.SERVICE, Field.BACKEND).of(twoServices(SHOP)));

        assertThat(verdict.get("answer").asText()).isEqualTo("no");
        assertThat(verdict.get("pools").findValuesAsText("name")).containsExactly("shop.example", "reports.example");
    }

    @ParameterizedTest
    @CsvSource({"LUCK, '', for-some-kinds", "NONE, slower-backends, unclear"})
    void slowerBackendsOfNoNamedServiceAreNotTakenForLuck(Cause cause, String decisive, String answer)
            throws IOException {
        JsonNode verdict = verdict(SiteLog.json(Field.SERVICE)
                .of(twoServices(new Service("shop", 6, 4, 0.02, cause)))
                .replace("reports.example", "shop.example"));

        assertThat(verdict.get("answer").asText()).isEqualTo(answer);
        assertThat(String.join(" ", decisive(verdict))).isEqualTo(decisive);
        assertThat(verdict.get("assumptions").findValuesAsText("name")).contains("slower-backends");
        assertThat(verdict.get("command").asText()).doesNotContain("198.51.100.2");
    }

    @Test
    void servicesThatAreRoutedByPathAreNeitherOnePoolNorAHash() throws IOException {
        Site site = new Site(
                1,
                Traffic.USUAL,
                new Service("shop", 1, 1, 0.02, Cause.LUCK),
                new Service("blog", 1, 1, 0.02, Cause.LUCK));
        String log = SiteLog.in(Format.NGINX).of(site).replaceAll("/item/(.*100\\.20:)", "/post/$1");

        assertThat(verdict(log).get("pools").findValuesAsText("command"))
                .hasSize(2)
                .allMatch(command -> command.matches("tailcut serve --listen \\S+( --admin \\S+)? --backend \\S+"));
    }

    @Test
    void aYesSaysWhichServiceItIsForAndNamesOnlyThatOnesBackends() throws IOException {
        Site site = twoServices(new Service("shop", 6, 4, 0.02, Cause.LUCK));

        assertThat(Cli.run("plan", log(SiteLog.in(Format.INGRESS_NGINX).of(site)))
                        .succeeded())
                .contains("Yes, for default-shop-80: ", "To try it in front of default-shop-80")
                .containsPattern("--listen :8080( --backend http://198.51.100.1\\d:8000){4}\\R")
                .doesNotContain("198.51.100.2");
    }

    @ParameterizedTest
    @EnumSource(names = {"NGINX", "JSON"})
    void oneSlowBackendAmongItsPeersIsAvoided(Format format) throws IOException {
        JsonNode verdict = verdict(SiteLog.in(format).of(Site.of(Cause.SLOW_BACKEND, Traffic.USUAL)));

        assertThat(verdict.get("answer").asText()).isEqualTo("yes");
        assertThat(verdict.at("/causes/spell").asDouble()).isGreaterThan(0.9);
    }

    @Test
    void whatACacheAnsweredReachedNoBackend() throws IOException {
        JsonNode plan =
                Cli.json("plan", log(SiteLog.in(Format.HAPROXY_WITH_CACHE).of(Site.of(Cause.NONE, Traffic.USUAL))));

        assertThat(plan.at("/verdict/answer").asText()).isEqualTo("no");
        assertThat(plan.at("/input/used").asInt()).isEqualTo(Traffic.USUAL.requests());
        assertThat(plan.get("load").asDouble() * plan.get("backends").asInt()).isLessThan(40 * 0.02);
    }

    @Test
    void heavyPagesAreToldByTheirQueryAndUnderEnvoyGatewaysName() throws IOException {
        String log = SiteLog.json().of(Site.of(Cause.HEAVY_PAGES, Traffic.USUAL.asking("GET", Urls.QUERY)));

        assertThat(verdict(log.replace("request_uri", "x-envoy-origin-path"))
                        .get("answer")
                        .asText())
                .isEqualTo("no");
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            ,"request_uri":"[^"]*"                              ; ''                  ; no-url
            "request_uri":"[^"]*"                               ; "label":"Item page" ; only-labels
            "request_uri":"[^"]*"                               ; "document_uri":"/q" ; no-query
            ("start_time":"([^"]*)".*"request_uri":"[^"]*)      ; $1?t=$2             ; rare-urls
            ,"method":"GET"                                     ; ''                  ; no-method
            "start_time":"[^"]*",                               ; ''                  ; no-timestamps
            T09:[^"]*                                           ; T09:00:00.123Z      ; one-timestamp
            ,"(proxy_upstream_name|host|upstream_addr)":"[^"]*" ; ''                  ; no-service
            """)
    void luckThatRestsOnAnAssumptionIsUnclear(String lost, String replacement, String doubt) throws IOException {
        JsonNode verdict = verdict(SiteLog.json().of(LUCK).replaceAll(lost, replacement));

        assertThat(verdict.get("answer").asText()).isEqualTo("unclear");
        assertThat(decisive(verdict)).containsExactly(doubt);
        assertThat(verdict.get("text").asText())
                .startsWith("Unclear: " + verdict.at("/assumptions/0/because").asText())
                .contains(verdict.at("/assumptions/0/remedy").asText());
        assertThat(verdict.at("/gain_range/0").asDouble()).isLessThan(0.1);
    }

    @Test
    void aFewRequestsGiveNoAnswer() throws IOException {
        assertThat(decisive(verdict(SiteLog.json().of(Site.of(Cause.NONE, Traffic.USUAL.lasting(60))))))
                .contains("few-requests");
    }

    @Test
    void theCommandLeavesOutABackendThatHasGone() throws IOException {
        String log = SiteLog.json().of(LUCK);
        int half = log.indexOf('\n', log.length() / 2);

        JsonNode verdict = verdict(log.substring(0, half) + log.substring(half).replace("100.10:", "100.19:"));

        assertThat(verdict.get("command").asText())
                .contains("100.11:", "100.19:")
                .doesNotContain("100.10:");
    }

    @Test
    void aFlagSettlesWhatTheLogLacks() throws IOException {
        String log = SiteLog.json(Field.TIME, Field.SERVICE, Field.HOST, Field.BACKEND)
                .of(LUCK);

        assertThat(verdict(log, "--rate", 40, "--backends", 4).get("answer").asText())
                .isEqualTo("yes");
    }

    @Test
    void whatIsAssumedStandsBesideTheVerdictInTheTextAndThePage() throws IOException {
        Path page = directory.resolve("report.html");

        String text = Cli.run("plan", log(SiteLog.json(Field.URL).of(LUCK)), "--report", page)
                .succeeded();

        for (String form : List.of(text, Files.readString(page))) {
            assertThat(form).containsSubsequence("Unclear: the file has no URLs", "Assumed", "rests on this", "Plans");
        }
    }

    @ParameterizedTest
    @CsvSource({"LUCK, yes", "PAUSES, no"})
    void oneAddressIsJudgedAsSameBackendRunsIt(Cause cause, String answer) throws IOException {
        Path log = log(SiteLog.json().of(new Site(1, Traffic.USUAL, new Service("shop", 1, 1, 0.02, cause))));

        JsonNode plan = Cli.json("plan", log);

        assertThat(plan.at("/verdict/answer").asText()).isEqualTo(answer);
        assertThat(plan.get("backends").asInt()).isOne();
        assertThat(Cli.run("plan", log).succeeded()).contains("one address", "same-backend");
    }

    @Test
    void aUrlThatKeepsToOneBackendGetsPlacementByHash() throws IOException {
        JsonNode plan = Cli.json("plan", log(SiteLog.in(Format.NGINX).of(Site.of(Cause.LUCK, Traffic.USUAL.byHash()))));

        assertThat(plan.at("/verdict/answer").asText()).isEqualTo("yes");
        assertThat(plan.at("/verdict/command").asText()).matches(".*( --backend \\S+){4} --placement hash");
        assertThat(plan.at("/best/placement").asText()).isEqualTo("hash");
    }

    @Test
    void theMissesOfCachesAreNoLuck() throws IOException {
        String log = SiteLog.json().of(Site.of(Cause.CACHE_MISSES, Traffic.USUAL));

        assertThat(Cli.run("plan", log(log)).succeeded()).contains("No, ", "cache misses", "placement: hash");
    }

    @Test
    void whereOnlyTheFarTailGainsItSaysSo() throws IOException {
        JsonNode verdict = verdict(SiteLog.json().of(Site.of(Cause.RARE_LUCK, Traffic.USUAL.lasting(4_000))));

        assertThat(verdict.get("answer").asText()).isEqualTo("no");
        assertThat(verdict.get("text").asText()).contains("unlikely to cut p99:", "would cut p99.9 from");
        assertThat(verdict.at("/far_tail/gain").asDouble()).isGreaterThan(0.5);
        assertThat(verdict.at("/far_tail/command").asText()).endsWith("--objective p99.9");
    }

    @Test
    void postsAreCopiedOnceTheAdvisedConfigurationSaysThatTheyRead() throws IOException {
        String log = SiteLog.json().of(POSTS);

        JsonNode open = verdict(log);
        Path config = config(open.at("/with_posts/configuration").asText());
        JsonNode routed = verdict(log, "--config", config);

        assertThat(decisive(open)).containsExactly("posts");
        assertThat(open.get("text").asText()).contains("If the POSTs only read, copying them would cut p99");
        assertThat(routed.get("answer").asText()).isEqualTo("yes");
        assertThat(routed.get("gain").asDouble())
                .isCloseTo(open.at("/with_posts/gain").asDouble(), within(0.1));
        assertThat(routed.get("command").asText()).isEqualTo("tailcut serve --config " + config);
    }

    @Test
    void postsToOneEndpointMayDifferInTheirBodies() throws IOException {
        String log = SiteLog.json().of(Site.of(Cause.HEAVY_PAGES, Traffic.USUAL.asking("POST", Urls.BODY)));

        JsonNode verdict =
                verdict(log, "-c", config("backends: [a:1, b:1]\nroutes: [{path: /search, replicate: [POST]}]"));

        assertThat(decisive(verdict)).containsExactly("no-body");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            routes: [{path: /item, replicate: false}] | no      | null
            budget: 0%                                | no      | null
            sticky-cookie: app                        | unclear | ''
            dry-run: true                             | yes     | ' --dry-run=false'
            policy: cancel-on-complete                | yes     | ' --policy auto'
            """)
    void theConfigurationDecides(String setting, String answer, String flags) throws IOException {
        Path config = config("backends: [a:1, b:1]\n" + setting);

        JsonNode verdict = verdict(SiteLog.json().of(LUCK), "--config", config);

        assertThat(verdict.get("answer").asText()).isEqualTo(answer);
        assertThat(verdict.get("command").asText().replace("tailcut serve --config " + config, ""))
                .isEqualTo(flags);
    }

    @Test
    void theConfigurationsPoolsNameTheServicesAndWhatNoRouteCoversIsLeftOut() throws IOException {
        Path log = log(SiteLog.json(Field.SERVICE).of(twoServices(new Service("shop", 6, 4, 0.02, Cause.LUCK))));
        String pools = "pools: {web: {backends: [a:1, b:1]}}\nroutes: [{host: %s, pool: web}]";

        JsonNode plan = Cli.json("plan", log, "--config", config(pools.formatted("shop.example")));

        assertThat(plan.at("/verdict/answer").asText()).isEqualTo("yes");
        assertThat(plan.at("/verdict/pools").findValuesAsText("name")).containsExactly("web");
        assertThat(plan.get("notes").toString()).contains("no route leads them");
        assertThat(Cli.run("plan", log, "--config", config(pools.formatted("other.example")))
                        .refused())
                .contains("no route leads any");
    }

    @Test
    void aConfigurationIsOnlyForTheVerdict() throws IOException {
        Path config = config("backends: [a:1]");

        assertThat(Cli.run("plan", "examples/access.log", "-c", config, "--replicas", 2)
                        .refused())
                .contains("--config is for the verdict");
        assertThat(Cli.run("plan", log("backends: 4\nslots: 1\n"), "-c", config).refused())
                .contains("--config is for logs");
    }

    private static Site twoServices(Service shop) {
        return new Site(1, Traffic.USUAL, shop, SLOW_REPORTS);
    }

    private static List<String> decisive(JsonNode verdict) {
        return verdict.get("assumptions").findParents("decisive").stream()
                .filter(doubt -> doubt.get("decisive").asBoolean())
                .map(doubt -> doubt.get("name").asText())
                .toList();
    }

    private JsonNode verdict(String log, Object... flags) throws IOException {
        return Cli.json(Stream.concat(Stream.of("plan", log(log)), Stream.of(flags))
                        .toArray())
                .get("verdict");
    }

    private Path log(String text) throws IOException {
        return Files.writeString(directory.resolve("access.log"), text);
    }

    private Path config(String text) throws IOException {
        return Files.writeString(directory.resolve("tailcut.yaml"), text);
    }
}
