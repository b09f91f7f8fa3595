package dev.tailcut.live.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.testbed.SyntheticTier;
import dev.tailcut.testbed.TierSpec;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

@Isolated
class KindsOverSocketsTest {
    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    @Test
    void learnedAndNamedKindsShowEverywhereAndARoutesTimeoutApplies() throws Exception {
        var any = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (var tier = new SyntheticTier(any, new TierSpec(1, 8, Che.erlang(8, 0.001), false));
                var server = new Server(ServeConfig.read(YamlFile.parse(
                        "test", """
                        listen: 127.0.0.1:0
                        admin: 127.0.0.1:0
                        backends: [127.0.0.1:%d]
                        routes: [{path: /wait, kind: waits, objective: p90, timeout: 50ms}]
                        """.formatted(tier.addresses().get(0).getPort()))))) {
            InetSocketAddress proxy = server.addresses().get(0);
            assertThat(get(proxy, "/wait/20").statusCode()).isEqualTo(504);
            int[] id = {1_000};
            await().pollInterval(Duration.ofMillis(1))
                    .atMost(Duration.ofSeconds(60))
                    .until(() -> {
                        get(proxy, "/api/items/" + id[0]++ + "?token=secret");
                        return get(server.adminAddress(), "/trace.csv").body().contains(",ok,GET /api/items/{id}\n")
                                && kinds(server).at("/0/share").asDouble() > 0.8
                                && !kinds(server).at("/0/name").asText().equals("other");
                    });

            JsonNode kinds = kinds(server);
            assertThat(kinds.at("/0/name").asText()).isEqualTo("GET /api/items/{id}");

            assertThat(kinds.at("/0/actual/percentiles/50").asDouble()).isPositive();
            assertThat(kinds)
                    .map(kind -> kind.get("name").asText() + " "
                            + kind.get("objective").asText())
                    .contains("waits p90");
            String metrics = get(server.adminAddress(), "/metrics").body();
            assertThat(metrics).contains("tailcut_kind_requests_total{kind=\"waits\",pool=\"default\"} 1.0");
            assertThat(metrics.lines().filter(line -> line.contains("kind=\"waits\"")))
                    .hasSize(30);
            assertThat(kinds + metrics).doesNotContain("secret");
        }
    }

    @Test
    void statusAndTheMetricsSayWhyRequestsHadNoCopy() throws Exception {
        var any = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (var tier = new SyntheticTier(any, new TierSpec(1, 8, Che.erlang(8, 0.001), false));
                var server = new Server(ServeConfig.read(YamlFile.parse(
                        "test", """
                        listen: 127.0.0.1:0
                        admin: 127.0.0.1:0
                        backends: [127.0.0.1:%d]
                        same-backend: false
                        routes: [{path: /pay, kind: pay, replicate: false}, {path: /, kind: pages}]
                        """.formatted(tier.addresses().get(0).getPort()))))) {
            get(server.addresses().get(0), "/pay");
            for (int i = 0; i < 15; i++) {
                get(server.addresses().get(0), "/page");
            }

            await().untilAsserted(() -> assertThat(
                            get(server.adminAddress(), "/metrics").body())
                    .contains("tailcut_not_copied_total{pool=\"default\",reason=\"not-allowed\"} 1.0")
                    .contains("tailcut_not_copied_total{pool=\"default\",reason=\"all-slow\"} 0.0")
                    .containsPattern("tailcut_kind_not_copied_total\\{.*reason=\"not-allowed\"} 1.0")
                    .contains("tailcut_kind_requests_total{kind=\"pages\",pool=\"default\"} 15.0"));
            assertThat(kinds(server).at("/0/not_copied").fieldNames())
                    .toIterable()
                    .containsExactly("too-few-answers", "one-backend");
            assertThat(kinds(server).at("/1/not_copied")).hasToString("{\"not-allowed\":1}");
        }
    }

    private JsonNode kinds(Server server) throws Exception {
        return new ObjectMapper()
                .readTree(get(server.adminAddress(), "/status").body())
                .at("/pools/0/kinds");
    }

    private HttpResponse<String> get(InetSocketAddress address, String target) throws Exception {
        var request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + address.getPort() + target));
        return client.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }
}
