package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tailcut.live.host.Scheduling;
import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** What {@code serve} is like when it has just begun to listen, before any client has come. */
@Isolated
class ColdStartIT {
    /** It takes seconds, but runs at a low priority beside whatever else the build is doing. */
    private static final Duration REHEARSAL_LIMIT = Duration.ofSeconds(120);

    @TempDir
    private static Path directory;

    private static Launched serve;
    private static InetSocketAddress admin;

    @BeforeAll
    static void launch() throws IOException {
        serve = new Launched(
                directory, (Object[]) ("serve --backend 127.0.0.1:1 --listen 127.0.0.1:0 --admin 127.0.0.1:0"
                                + " --access-log access.log --trace trace.csv")
                        .split(" "));
        admin = serve.addressAfter("admin on");
    }

    @AfterAll
    static void stop() {
        serve.close();
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void theRehearsalsSucceedAndEndAndLeaveNoTrace() throws IOException {
        awaitEndOfRehearsals();
        assertThat(serve.err().lines().filter(line -> line.matches(".* (INFO|WARN|ERROR) .*")))
                .singleElement()
                .asString()
                .contains("listening on");
        assertThat(directory.resolve("access.log")).isEmptyFile();
        assertThat(Files.readAllLines(directory.resolve("trace.csv"))).hasSizeLessThan(2);
        try (Wire wire = Wire.to(admin)) {
            assertThat(wire.send(Wire.get("/metrics")).read().body().lines())
                    .filteredOn(line -> line.startsWith("tailcut_requests_total"))
                    .isNotEmpty()
                    .allMatch(line -> line.endsWith(" 0.0"));
        }
    }

    private static void awaitEndOfRehearsals() {
        await().atMost(REHEARSAL_LIMIT)
                .ignoreExceptions()
                .until(() -> threadsNamed("tailcut-warm-up").isEmpty());
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void theCompilersGiveWayAndTheEventLoopsDoNot() {
        await().atMost(REHEARSAL_LIMIT).ignoreExceptions().untilAsserted(() -> {
            Scheduling usual = Scheduling.of(Path.of("/proc/self"));

            assertThat(threadsNamed("C1 Compiler")).containsOnly(usual.lowered());
            assertThat(threadsNamed("C2 Compiler")).containsOnly(usual.lowered());
            assertThat(threadsNamed("tailcut-io")).containsOnly(usual);
        });
    }

    /** Throws if a thread ends while it is being read. */
    private static List<Scheduling> threadsNamed(String prefix) throws IOException {
        var found = new ArrayList<Scheduling>();
        try (Stream<Path> threads = Files.list(Path.of("/proc/" + serve.process.pid() + "/task"))) {
            for (Path thread : threads.toList()) {
                if (Files.readString(thread.resolve("comm")).startsWith(prefix)) {
                    found.add(Scheduling.of(thread));
                }
            }
        }
        return found;
    }
}
