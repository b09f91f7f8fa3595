package dev.tailcut.live.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.tailcut.files.output.TraceCsv;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.proxy.RawBackend;
import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The access log and the trace, while logrotate or a reload changes the files beneath them. */
@Timeout(60)
@Isolated
class LogRotationIT {
    private static final Path LOGROTATE = Path.of("/usr/sbin/logrotate");

    @TempDir
    Path directory;

    private RawBackend backend;
    private Server server;
    private Wire client;

    @BeforeEach
    void serve() throws IOException {
        backend = new RawBackend();
        server = new Server(config("access-log: access.log\ntrace: trace.csv"));
        client = Wire.to(server.addresses().get(0));
    }

    @AfterEach
    void close() throws IOException {
        client.close();
        backend.close();
        server.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"create", "nocreate", "copytruncate"})
    void eachRecordIsInTheFileOfItsTime(String mode) throws Exception {
        assumeTrue(Files.exists(LOGROTATE) || System.getenv("CI") != null, "logrotate is not installed");
        Path rules = Files.writeString(
                directory.resolve("logrotate.conf"),
                "%1$s/access.log %1$s/trace.csv {\nrotate 5\n%2$s\n}\n".formatted(directory, mode));
        // logrotate refuses rules that others can write.
        Files.setPosixFilePermissions(rules, PosixFilePermissions.fromString("rw-------"));

        for (String target : List.of("/first", "/second")) {
            serveAndAwaitRecords(target);
            Process logrotate = new ProcessBuilder(
                            LOGROTATE.toString(), "--force", "--state", directory + "/state", rules.toString())
                    .redirectErrorStream(true)
                    .start();
            assertThat(logrotate.getInputStream()).isEmpty();
            assertThat(logrotate.waitFor()).isZero();
        }
        serveAndAwaitRecords("/third");

        Map.of(".2", "/first", ".1", "/second", "", "/third").forEach((suffix, target) -> {
            assertThat(directory.resolve("access.log" + suffix))
                    .content()
                    .hasLineCount(1)
                    .contains(target);
            assertThat(directory.resolve("trace.csv" + suffix))
                    .content()
                    .hasLineCount(2)
                    .startsWith(TraceCsv.HEADER);
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"access-log: next.log", ""})
    void aRequestInFlightAtAReloadIsLoggedWhereItBegan(String keys) throws IOException {
        client.send(Wire.get("/in-flight"));
        Wire upstream = backend.acceptRequest();

        server.apply(config(keys));
        upstream.send(Wire.response(200, ""));

        assertThat(client.read().status()).isEqualTo(200);
        awaitLines("access.log", 1);
        assertThat(directory.resolve("access.log")).content().contains("/in-flight");
    }

    private void serveAndAwaitRecords(String target) throws IOException {
        client.send(Wire.get(target));
        backend.acceptRequest().send(Wire.response(200, "", "Connection: close"));
        client.read();
        awaitLines("access.log", 1);
        awaitLines("trace.csv", 2);
    }

    private void awaitLines(String file, int count) {
        await().pollInterval(Duration.ofMillis(10))
                .ignoreException(NoSuchFileException.class)
                .until(() -> Files.readAllLines(directory.resolve(file)).size() == count);
    }

    private ServeConfig config(String keys) {
        return ServeConfig.read(YamlFile.parse(
                directory.resolve("tailcut.yaml").toString(),
                "listen: 127.0.0.1:0\nadmin: 127.0.0.1:0\npolicy: none\nbackends: [127.0.0.1:%d]\n%s"
                        .formatted(backend.address().getPort(), keys)));
    }
}
