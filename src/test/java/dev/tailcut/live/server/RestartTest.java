package dev.tailcut.live.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.net.rehearsal.StandIns;
import dev.tailcut.live.proxy.Wire;
import io.netty.channel.epoll.Epoll;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Two servers on the same ports, of which one stops. */
@Isolated
@Timeout(60)
class RestartTest {
    private static final String POST = Wire.request("POST", "/", "Content-Length: 0");

    private final StandIns standIns = new StandIns();
    private final AtomicInteger answered = new AtomicInteger();
    private InetSocketAddress backend;

    @TempDir
    Path directory;

    @BeforeEach
    void startBackend() throws IOException {
        assumeTrue(Epoll.isAvailable());
        backend = standIns.startBackend();
    }

    @AfterEach
    void stopBackend() throws IOException {
        standIns.close();
    }

    @ParameterizedTest
    @EnumSource
    void theOlderStopsAmidPostsAndServesEveryConnectionThatItHas(Transport transport) throws IOException {
        try (Server old = start(transport, null)) {
            assumeTrue(old.transport() == transport);
            InetSocketAddress address = old.addresses().get(0);
            try (Wire idle = Wire.to(address);
                    Wire silent = Wire.to(address)) {
                assertThat(idle.send(POST).read().status()).isEqualTo(200);
                try (Server next = start(transport, old)) {
                    amidPosts(next.addresses().get(0), () -> {
                        var drained = inBackground(old::drain);
                        await().until(() -> old.proxy().isDraining()
                                && old.proxy().listeners().isEmpty());
                        postOn(idle);
                        postOn(silent);
                        closeBoth(idle, silent);
                        assertThat(drained.join()).isZero();
                    });
                }
            }
        }
        assertThat(Files.readAllLines(directory.resolve("access.log"))).hasSize(answered.get() + 1);
        List<String> earlier = Files.readAllLines(directory.resolve("trace.csv.1"));
        List<String> later = Files.readAllLines(directory.resolve("trace.csv"));
        assertThat(earlier.size() - 1 + later.size() - 1).isEqualTo(answered.get() + 1);
        assertThat(later.stream().map(row -> row.substring(0, row.indexOf(','))))
                .doesNotHaveDuplicates();
    }

    @Test
    void theNewerCanBeStoppedInsteadAndLeavesTheAdminPortToo() throws IOException {
        try (Server old = start(Transport.EPOLL, null);
                Server next = start(Transport.EPOLL, old)) {
            amidPosts(old.addresses().get(0), () -> assertThat(next.drain()).isZero());

            for (int probe = 0; probe < 20; probe++) {
                assertThat(readiness(old, "")).isEqualTo(200);
            }
        }
    }

    @Test
    void oneThatIsAloneSaysWhoItIsAndThenThatItDrains() throws IOException {
        try (Server only = start(Transport.EPOLL, null)) {
            long pid = ProcessHandle.current().pid();
            assertThat(readiness(only, "?pid=" + pid)).isEqualTo(200);
            assertThat(readiness(only, "?pid=" + (pid + 1))).isEqualTo(503);

            assertThat(only.drain()).isZero();
            assertThat(readiness(only, "?pid=" + pid)).isEqualTo(503);
        }
    }

    /** Runs the step while clients send POSTs on new connections, and fails if any of those does. */
    private void amidPosts(InetSocketAddress address, Runnable step) {
        var done = new AtomicBoolean();
        var clients = Stream.generate(() -> inBackground(() -> {
                    while (!done.get()) {
                        try (Wire wire = Wire.to(address)) {
                            postOn(wire);
                        } catch (IOException e) {
                            throw new UncheckedIOException(e);
                        }
                    }
                    return true;
                }))
                .limit(4)
                .toList();
        try {
            await().until(() -> answered.get() > 20);
            step.run();
        } finally {
            done.set(true);
        }
        clients.forEach(CompletableFuture::join);
    }

    private void postOn(Wire wire) {
        try {
            assertThat(wire.send(POST).read().status()).isEqualTo(200);
            answered.incrementAndGet();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void closeBoth(Wire one, Wire other) {
        try (one;
                other) {
            one.halfClose();
            other.halfClose();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static <T> CompletableFuture<T> inBackground(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, task -> new Thread(task).start());
    }

    private static int readiness(Server server, String query) throws IOException {
        try (Wire wire = Wire.to(server.adminAddress())) {
            return wire.send(Wire.get("/ready" + query)).read().status();
        }
    }

    private Server start(Transport transport, Server beside) throws IOException {
        String yaml = ("{reuse-port: true, transport: %s, listen: '%s', admin: '%s', backends: ['%s'],"
                        + " access-log: %s, trace: %s}")
                .formatted(
                        EnumNames.of(transport),
                        beside == null
                                ? "127.0.0.1:0"
                                : Addresses.format(beside.addresses().get(0)),
                        beside == null ? "127.0.0.1:0" : Addresses.format(beside.adminAddress()),
                        Addresses.format(backend),
                        directory.resolve("access.log"),
                        directory.resolve("trace.csv"));
        return new Server(ServeConfig.read(YamlFile.parse("test", yaml)));
    }
}
