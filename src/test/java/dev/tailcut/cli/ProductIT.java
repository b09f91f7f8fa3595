package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.files.output.TraceCsv;
import dev.tailcut.live.proxy.RawBackend;
import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** The jar and the launcher, used as a user would. */
@Isolated
class ProductIT {
    private static final String ANY_PORT = "127.0.0.1:0";

    @TempDir
    Path directory;

    @Test
    void theWholeLoopRunsAndItsTraceCanBeFitted() throws Exception {
        try (var backends = new Launched(directory, "backends", "--listen", ANY_PORT)) {
            await().atMost(Duration.ofSeconds(120)).until(() -> backends.err().contains("mean service time"));
            List<String> urls = backends.out().lines().toList();
            Files.writeString(
                    directory.resolve("c.yaml"),
                    "backends: " + urls + "\nslots: 1\npolicy: none\nrefit-every: 1s\nlisten: " + ANY_PORT);

            try (var proxy = new Launched(
                    directory,
                    "serve",
                    "-c",
                    "c.yaml",
                    "--policy",
                    "no-cancel",
                    "--admin",
                    ANY_PORT,
                    "--trace",
                    "t.csv")) {
                InetSocketAddress admin = proxy.addressAfter("admin on");
                assertThat(status(admin).get("hold").asText()).isEqualTo("too-little-data");
                assertThat(get(admin, "/metrics").body())
                        .contains("tailcut_hold{hold=\"too-little-data\",pool=\"default\"} 1");
                assertThat(status(admin).get("reason").asText()).startsWith("too little data");
                String url =
                        "http://127.0.0.1:" + proxy.addressAfter("listening on").getPort();

                await().pollInSameThread().atMost(Duration.ofSeconds(120)).until(() -> {
                    assertThat(Cli.json("load", url, "--rate", "60", "--duration", "2s")
                                    .get("failed")
                                    .asInt())
                            .isZero();
                    JsonNode status = status(admin);
                    return status.at("/plan/replicas").asInt() > 1
                            && status.at("/predicted/percentiles").has("99")
                            && status.at("/actual/percentiles").has("99");
                });

                assertThat(status(admin).get("candidates")).hasSize(3);
                assertThat(proxy.err()).containsPattern("plan no-cancel r=1 -> no-cancel r=[23]: at load");
                assertThat(get(admin, "/trace.csv").body())
                        .startsWith(TraceCsv.HEADER)
                        .contains(",ok,GET /\n");
                assertMetrics(get(admin, "/metrics").body());
                proxy.process.destroy();
                assertThat(proxy.exit()).isZero();
            }
        }
        assertThat(Cli.json("fit", directory.resolve("t.csv")).get("requests").asInt())
                .isGreaterThan(100);
    }

    @Test
    void sigtermFinishesWhatIsInFlightAndExitsWithZero() throws Exception {
        try (var backend = new RawBackend();
                var proxy = new Launched(
                        directory,
                        "serve",
                        "--listen",
                        ANY_PORT,
                        "--admin",
                        ANY_PORT,
                        "--backend",
                        "127.0.0.1:" + backend.address().getPort());
                Wire client = Wire.to(proxy.addressAfter("listening on"))) {
            InetSocketAddress admin = proxy.addressAfter("admin on");
            assertThat(get(admin, "/ready").status()).isEqualTo(200);
            assertThat(get(admin, "/nowhere").status()).isEqualTo(404);
            client.send(Wire.get("/slow"));
            Wire upstream = backend.acceptRequest();

            proxy.process.destroy();
            await().until(() -> get(admin, "/ready").status() == 503);
            assertThat(get(admin, "/healthz").status()).isEqualTo(200);
            upstream.send(Wire.response(200, "finished"));

            assertThat(client.read().body()).isEqualTo("finished");
            assertThat(proxy.exit()).isZero();
        }
    }

    @Test
    void aPortInUseIsOneClearLine() throws Exception {
        try (var taken = new RawBackend();
                var proxy = new Launched(
                        directory,
                        "serve",
                        "--listen",
                        "127.0.0.1:" + taken.address().getPort(),
                        "--admin",
                        ANY_PORT,
                        "--backend",
                        "127.0.0.1:1")) {
            // Not 2, which the systemd unit takes for a mistake that no restart can mend.
            assertThat(proxy.exit()).isEqualTo(1);
            assertThat(proxy.err())
                    .hasLineCount(1)
                    .contains("cannot listen on 127.0.0.1:" + taken.address().getPort());
        }
    }

    @Test
    void theDemoMovesThroughLightAndHeavyLoad() throws Exception {
        try (var demo =
                new Launched(directory, "demo", "--duration", "8s", "--listen", ANY_PORT, "--admin", ANY_PORT)) {
            assertThat(demo.exit()).isZero();
            assertThat(demo.out()).contains("predicted p99", "actual p99", " 0.15 ", " 0.80 ", ", 0 failed.");
        }
    }

    @Test
    void aTraceCanComeOnStandardInput() throws Exception {
        try (var fit = new Launched(directory, "fit", "-", "--json")) {
            try (var input = fit.process.getOutputStream()) {
                Files.copy(Path.of("src/test/resources/mediawiki-quiet-pairs.csv"), input);
            }
            assertThat(fit.exit()).isZero();
            assertThat(new ObjectMapper().readTree(fit.out()).get("requests").asInt())
                    .isEqualTo(435);
        }
    }

    private static void assertMetrics(String text) throws IOException {
        String manual = Files.readString(Path.of("docs/metrics.md"));
        assertThat(text.lines().filter(line -> !line.matches("(#|jvm_|process_).*")))
                .isNotEmpty()
                .allMatch(line -> line.matches("tailcut_\\w+\\{.*pool=\"default\".*"));
        assertThat(text.lines()
                        .filter(line -> line.startsWith("# TYPE tailcut_"))
                        .map(line -> line.split(" ")[2]))
                .allMatch(name -> manual.contains("`" + name + "`"));
        assertThat(text).contains("jvm_memory_used_bytes{", "process_cpu_seconds_total ");
        assertThat(text).containsPattern("tailcut_requests_total\\{pool=\"default\",result=\"answered\"} [1-9]");
    }

    private static JsonNode status(InetSocketAddress admin) throws IOException {
        return new ObjectMapper().readTree(get(admin, "/status").body()).at("/pools/0");
    }

    private static Wire.Message get(InetSocketAddress server, String path) throws IOException {
        try (Wire wire = Wire.to(server)) {
            return wire.send(Wire.get(path)).read();
        }
    }
}
