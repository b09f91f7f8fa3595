package dev.tailcut.live.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.proxy.RawBackend;
import dev.tailcut.live.proxy.TestTls;
import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The wired product in this process, under a configuration that changes. */
@Timeout(60)
@Isolated
class ReloadTest {
    private static final String PORTS = "listen: 127.0.0.1:0\nadmin: 127.0.0.1:0\n";

    @TempDir
    Path directory;

    private final Deque<AutoCloseable> toClose = new ArrayDeque<>();
    private Server server;
    private int versions;

    @AfterEach
    void close() throws Exception {
        while (!toClose.isEmpty()) {
            toClose.pop().close();
        }
    }

    @Test
    void poolsComeAndGoWithoutDroppingTheirRequests() throws Exception {
        RawBackend first = closing(new RawBackend());
        RawBackend second = closing(new RawBackend());
        serve("pools: {old: {backends: [%s]}}".formatted(url(first)));
        Wire client = closing(Wire.to(server.addresses().get(0))).send(Wire.get("/"));
        Wire running = first.acceptRequest();

        publish("pools: [{name: api, backends: [%s]}]\nroutes: [{path: /api, pool: api}]".formatted(url(second)));
        awaitMetric("tailcut_reloads_total{pool=\"api\"} 1");
        running.send(Wire.response(200, "old"));

        assertThat(client.read().body()).isEqualTo("old");
        assertThat(running.closedByPeer()).isTrue();
        client.send(Wire.get("/api"));
        second.acceptRequest().send(Wire.response(200, "new"));
        assertThat(client.read().body()).isEqualTo("new");
        assertThat(client.send(Wire.get("/elsewhere")).read().status()).isEqualTo(404);
        assertThat(admin("/metrics")).doesNotContain("pool=\"old\"");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "slot: 2",
                "slots: [",
                "trace: absent/t.csv",
                "tls-cert: absent.pem",
                "slots: ${TAILCUT_TEST_UNSET}"
            })
    void aBadFileLeavesTheOldOneInForceUntilItIsMended(String mistake) throws Exception {
        String backends = "backends: [127.0.0.1:9]\n";
        serve(backends + "slots: 3");

        publish(backends + mistake);
        awaitMetric("tailcut_reload_failures_total{pool=\"default\"} 1");
        assertThat(status().get("slots").asInt()).isEqualTo(3);

        publish(backends + "slots: ${TAILCUT_TEST_UNSET:-5}\npolicy: no-cancel\nreplicas: 2");
        awaitMetric("tailcut_reloads_total{pool=\"default\"} 1");
        assertThat(status().get("slots").asInt()).isEqualTo(5);
        assertThat(status().at("/plan/replicas").asInt()).isEqualTo(2);
    }

    @Test
    void aRenewedCertificateIsTakenUpOnceItsKeyIsThereToo() throws Exception {
        copy("localhost.pem", "cert.pem");
        copy("localhost.key", "key.pem");
        serve("backends: [127.0.0.1:9]\ntls-cert: cert.pem\ntls-key: key.pem");

        copy("renewed.pem", "cert.pem");
        awaitMetric("tailcut_reload_failures_total{pool=\"default\"} 1");
        assertThat(TestTls.subjectAt(server.addresses().get(0), "localhost")).isEqualTo("CN=localhost");

        copy("renewed.pem", "key.pem");
        awaitMetric("tailcut_reloads_total{pool=\"default\"} 1");
        assertThat(TestTls.subjectAt(server.addresses().get(0), "localhost")).isEqualTo("CN=renewed");
    }

    @Test
    void aFileThatIsRewrittenAllTheTimeIsStillApplied() throws Exception {
        String backends = "backends: [127.0.0.1:9]\n";
        serve(backends + "slots: 3");

        await().pollInSameThread()
                .pollInterval(Duration.ofMillis(120))
                .atMost(Duration.ofSeconds(30))
                .until(() -> {
                    publish(backends + "slots: 5 # " + versions);
                    return status().get("slots").asInt() == 5;
                });
    }

    private void serve(String text) throws IOException {
        publish(text);
        Path file = Files.createSymbolicLink(directory.resolve("tailcut.yaml"), Path.of("..data/tailcut.yaml"));
        Function<ConfigFiles, ServeConfig> reader =
                files -> ServeConfig.read(files.configuration(file), Setting.of("", Map.of()), files, warning -> {});
        var sources = new ConfigFiles(Map.of());
        server = closing(new Server(reader.apply(sources)));
        closing(new ConfigWatcher(reader, sources, server));
    }

    /** As Kubernetes updates a ConfigMap: a new directory, and a link to it renamed over the old link. */
    private void publish(String text) throws IOException {
        Path version = Files.createDirectory(directory.resolve("..v" + ++versions));
        Files.writeString(version.resolve("tailcut.yaml"), PORTS + text);
        Files.move(
                Files.createSymbolicLink(directory.resolve("..next"), version.getFileName()),
                directory.resolve("..data"),
                StandardCopyOption.ATOMIC_MOVE);
    }

    private void copy(String from, String to) throws IOException {
        Files.move(
                Files.copy(Path.of(TestTls.FILES, from), directory.resolve("new")),
                directory.resolve(to),
                StandardCopyOption.ATOMIC_MOVE);
    }

    private void awaitMetric(String line) {
        await().atMost(Duration.ofSeconds(30)).until(() -> admin("/metrics").contains(line));
    }

    private JsonNode status() throws IOException {
        return new ObjectMapper().readTree(admin("/status")).at("/pools/0");
    }

    private String admin(String path) throws IOException {
        try (Wire wire = Wire.to(server.adminAddress())) {
            return wire.send(Wire.get(path)).read().body();
        }
    }

    private static String url(RawBackend backend) {
        return "127.0.0.1:" + backend.address().getPort();
    }

    private <T extends AutoCloseable> T closing(T resource) {
        toClose.push(resource);
        return resource;
    }
}
