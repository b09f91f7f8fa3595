package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import dev.tailcut.live.proxy.EndlessBackend;
import dev.tailcut.live.proxy.RawBackend;
import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged product under the limits and the settings that hosts impose. */
@EnabledOnOs(OS.LINUX)
class HostIT {
    private static final int OPEN_FILES = 128;

    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource({
        "JAVA_TOOL_OPTIONS, -XX:+UseParallelGC -Xms128m, UseParallelGC, 128",
        "JDK_JAVA_OPTIONS, @options, UseG1GC, 32",
        "TAILCUT_JAVA_OPTS, -XX:+UseGCOverheadLimit -Xmx1g, UseSerialGC, 80"
    })
    void theUsersCollectorAndHeapBeatTheLaunchers(String variable, String options, String collector, long mebibytes)
            throws Exception {
        Files.writeString(directory.resolve("options"), "-XX:+UseG1GC\n-Xms32m -Xmx64m\n");
        // With --version the JVM stops before it loads the jar.
        var env = List.of(
                "env",
                "TAILCUT_JAVA_OPTS=--version",
                "_JAVA_OPTIONS=-XX:+PrintCommandLineFlags",
                variable + "=" + options + (variable.startsWith("TAILCUT") ? " --version" : ""));

        try (var launched = new Launched(env, directory, "serve")) {
            assertThat(launched.exit()).as(launched.err()).isZero();
            assertThat(launched.out())
                    .contains("-XX:+" + collector, "InitialHeapSize=" + (mebibytes << 20))
                    .doesNotContain("warning");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "TAILCUT_JAVA_OPTS"})
    void eachLineOfTheUsersOptionsBeatsTheLaunchers(String variable) throws Exception {
        List<String> options = List.of(
                "-XX:-AlwaysPreTouch",
                "-XX:MetaspaceSize=33554432",
                "-XX:SurvivorRatio=7",
                "-XX:MaxTenuringThreshold=9");
        String lines = String.join("\n", options) + (variable.startsWith("TAILCUT") ? "\n--version" : "");
        var env = List.of(
                "env",
                "TAILCUT_JAVA_OPTS=--version",
                "_JAVA_OPTIONS=-XX:+PrintCommandLineFlags",
                variable + "=" + lines);
        try (var launched = new Launched(env, directory, "serve")) {
            assertThat(launched.exit()).as(launched.err()).isZero();
            assertThat(launched.out()).contains(options).contains("-XX:+UseSerialGC", "-XX:+ExitOnOutOfMemoryError");
        }
    }

    /** At their usual 192 KiB each, these readers would take twice the memory that there is. */
    @Test
    void slowReadersDoNotRunItOutOfMemory() throws Exception {
        var env = List.of("env", "TAILCUT_JAVA_OPTS=-XX:MaxDirectMemorySize=16m -XX:TieredStopAtLevel=1");
        try (var backend = new EndlessBackend();
                var proxy = new Launched(
                        env,
                        directory,
                        "serve",
                        "--listen=127.0.0.1:0",
                        "--admin=127.0.0.1:0",
                        "--backend=127.0.0.1:" + backend.address().getPort())) {
            InetSocketAddress address = proxy.addressAfter("listening on");
            var readers = new ArrayList<Wire>();
            int status = 200;
            while (status == 200 && readers.size() < 2_000) {
                Wire reader = Wire.to(address).send(Wire.get("/endless"));
                readers.add(reader);
                status = reader.readHead().status();
            }
            assertThat(status).isEqualTo(503);
            assertThat(readers)
                    .as("readers admitted, since each is read for in small pieces")
                    .hasSizeGreaterThan(50);

            for (Wire reader : readers) {
                reader.reset();
            }
            await().until(() -> {
                try (Wire client = Wire.to(address)) {
                    return client.send(Wire.get("/")).read().status() == 200;
                }
            });
            assertThat(proxy.err()).doesNotContain("OutOfMemoryError");
        }
    }

    /** One launch covers all of these, since a launch takes seconds. */
    @Test
    void itServesInASmallHeapLogsToASocketAndRidesOutTheLimitOnOpenFiles() throws Exception {
        HttpServer backend = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        backend.createContext("/", exchange -> {
            exchange.getResponseHeaders().set("Connection", "close");
            exchange.sendResponseHeaders(200, -1);
            exchange.close();
        });
        backend.start();
        try (var journal = new RawBackend();
                var proxy =
                        launch(backend.getAddress().getPort(), journal.address().getPort());
                Wire client = Wire.to(proxy.addressAfter("listening on"))) {
            InetSocketAddress address = proxy.addressAfter("listening on");
            assertThat(client.send(Wire.get("/logged")).read().status()).isEqualTo(200);
            assertThat(journal.accept().readBytes(100)).startsWith("{\"time\"").contains("127.0.0.1");

            var crowd = new ArrayList<Wire>();
            for (int i = 0; i < OPEN_FILES; i++) {
                crowd.add(Wire.to(address));
            }
            await().until(() -> proxy.err().contains("cannot accept a connection"));
            await().until(() -> client.send(Wire.get("/")).read().body().contains("out of open files"));
            await().until(() -> proxy.err().contains("cannot open a socket"));
            // Those still in the backlog will have reset before they are accepted.
            for (Wire one : crowd) {
                one.reset();
            }
            await().until(() -> client.send(Wire.get("/")).read().status() == 200);

            try (Wire late = Wire.to(address);
                    Wire admin = Wire.to(proxy.addressAfter("admin on"))) {
                assertThat(late.send(Wire.get("/")).read().status()).isEqualTo(200);
                assertThat(admin.send(Wire.get("/metrics")).read().body())
                        .containsPattern("jvm_buffer_memory_used_bytes\\{id=\"direct\"} \\d{5}")
                        .doesNotContainPattern("outcome=\"failed\".*} [1-9]|result=\"no_response\".*} [1-9]");
            }
            assertThat(proxy.err())
                    .containsOnlyOnce("cannot accept")
                    .containsOnlyOnce("cannot open")
                    .doesNotContain("\tat ", "backend b1");
        } finally {
            backend.stop(0);
        }
    }

    private Launched launch(int backendPort, int stdoutPort) throws IOException {
        // The number of event loops is fixed, because each takes descriptors.
        String shell = "ulimit -n %d; TAILCUT_JAVA_OPTS='-Xmx64m -XX:ActiveProcessorCount=2'"
                + " exec \"$@\" >/dev/tcp/127.0.0.1/%d";
        String flags = "serve --listen 127.0.0.1:0 --admin 127.0.0.1:0 --access-log /dev/stdout --policy none"
                + " --health-path / --health-interval 1ms --backend 127.0.0.1:" + backendPort;
        return new Launched(
                List.of("bash", "-c", shell.formatted(OPEN_FILES, stdoutPort), "bash"), directory, (Object[])
                        flags.split(" "));
    }
}
