package dev.tailcut.live.proxy;

import static com.github.tomakehurst.wiremock.client.WireMock.aResponse;
import static com.github.tomakehurst.wiremock.client.WireMock.any;
import static com.github.tomakehurst.wiremock.client.WireMock.anyUrl;
import static com.github.tomakehurst.wiremock.client.WireMock.ok;
import static com.github.tomakehurst.wiremock.core.WireMockConfiguration.options;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.tomakehurst.wiremock.WireMockServer;
import com.github.tomakehurst.wiremock.client.ResponseDefinitionBuilder;
import com.github.tomakehurst.wiremock.http.Fault;
import com.github.tomakehurst.wiremock.stubbing.ServeEvent;
import com.github.tomakehurst.wiremock.verification.LoggedRequest;
import dev.tailcut.core.dispatch.Hedging;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** A real client and real servers on either side. The JDK's client offers h2c on every request. */
class WireMockTest extends ProxyHarness {
    private static final List<WireMockServer> SERVERS = Stream.generate(() -> new WireMockServer(
                    options().bindAddress("127.0.0.1").dynamicPort().containerThreads(40)))
            .limit(3)
            .toList();

    private final HttpClient http = HttpClient.newHttpClient();

    @BeforeAll
    static void startServers() {
        SERVERS.forEach(WireMockServer::start);
    }

    @AfterAll
    static void stopServers() {
        SERVERS.forEach(WireMockServer::stop);
    }

    @BeforeEach
    void forgetRequests() {
        SERVERS.forEach(WireMockServer::resetAll);
    }

    @ParameterizedTest
    @CsvSource({
        "GET, 0, 3",
        "HEAD, 0, 3",
        "OPTIONS, 0, 3",
        "GET, 65536, 3",
        "GET, 65537, 1",
        "POST, 10, 1",
        "PUT, 10, 1",
        "PATCH, 10, 1",
        "DELETE, 0, 1"
    })
    void onlySafeRequestsWithinTheReplayLimitAreReplicated(String method, int bodySize, int copies) throws Exception {
        serve(Plan.of(Policy.NO_CANCEL, 3), ok(), ok(), ok());

        assertThat(send(method, "/", "x".repeat(bodySize)).get().statusCode()).isEqualTo(200);

        assertThat(outcomes(0)).hasSize(copies);
        assertThat(received()).hasSize(copies).allMatch(request -> request.getBody().length == bodySize);
    }

    @Test
    void copiesShareARequestIdAndAreNumbered() throws Exception {
        serve(Plan.of(Policy.NO_CANCEL, 3), ok(), ok(), ok());

        send("GET", "/one", "").get();
        send("GET", "/two", "").get();
        until(() -> received().size() == 6);

        assertThat(received().stream()
                        .map(request -> request.getHeader("Tailcut-Request-Id"))
                        .distinct())
                .hasSize(2);
        assertThat(received())
                .filteredOn(request -> request.getUrl().equals("/one"))
                .extracting(request -> request.getHeader("Tailcut-Copy"))
                .containsExactlyInAnyOrder("1", "2", "3");
    }

    @ParameterizedTest
    @EnumSource(names = {"CONNECTION_RESET_BY_PEER", "EMPTY_RESPONSE", "RANDOM_DATA_THEN_CLOSE"})
    void aGoodAnswerBeatsFaultsAndErrorsThatComeSooner(Fault fault) throws Exception {
        serve(
                Plan.of(Policy.NO_CANCEL, 3),
                aResponse().withFault(fault),
                aResponse().withStatus(503),
                ok("good").withFixedDelay(100));

        assertThat(send("GET", "/", "").get().body()).isEqualTo("good");
    }

    @Test
    void everyAnswerMatchesItsRequestWhilePlansChangeUnderLoad() throws Exception {
        slots = 2;
        ResponseDefinitionBuilder echo =
                ok("{{request.url}}").withTransformers("response-template").withUniformRandomDelay(0, 4);
        serve(ONE_COPY, echo, echo, echo);
        var random = new Random(3);
        for (int wave = 0; wave < 25; wave++) {
            var responses = new ArrayList<CompletableFuture<HttpResponse<String>>>();
            for (int i = 0; i < 12; i++) {
                Plan plan = Plan.of(Policy.values()[random.nextInt(5)], random.nextInt(1, 4));
                pool.steer(
                        plan.withSpares(Spares.values()[random.nextInt(3)])
                                .withDelay(0.002)
                                .withFork(3),
                        Hedging.values()[random.nextInt(4)]);
                responses.add(send(i % 4 == 0 ? "POST" : "GET", "/" + wave + "/" + i, ""));
            }
            for (int i = 0; i < 12; i++) {
                assertThat(responses.get(i).get().body()).isEqualTo("/" + wave + "/" + i);
            }
        }

        assertThat(received())
                .filteredOn(request -> request.getMethod().getName().equals("POST"))
                .extracting(LoggedRequest::getUrl)
                .hasSize(75)
                .doesNotHaveDuplicates();
    }

    private void serve(Plan plan, ResponseDefinitionBuilder... responses) throws IOException {
        for (int i = 0; i < responses.length; i++) {
            SERVERS.get(i).stubFor(any(anyUrl()).willReturn(responses[i]));
        }
        start(
                plan,
                SERVERS.stream()
                        .map(server -> new InetSocketAddress("127.0.0.1", server.port()))
                        .toList());
    }

    private CompletableFuture<HttpResponse<String>> send(String method, String path, String body) {
        var uri = URI.create("http://127.0.0.1:" + address.getPort() + path);
        return http.sendAsync(
                HttpRequest.newBuilder(uri)
                        .method(method, BodyPublishers.ofString(body))
                        .build(),
                BodyHandlers.ofString());
    }

    private static List<LoggedRequest> received() {
        return SERVERS.stream()
                .flatMap(server -> server.getAllServeEvents().stream())
                .map(ServeEvent::getRequest)
                .toList();
    }
}
