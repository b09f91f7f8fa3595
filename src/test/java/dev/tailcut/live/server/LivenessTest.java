package dev.tailcut.live.server;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.proxy.Wire;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
@Isolated
class LivenessTest {
    private final AtomicLong nanos = new AtomicLong();
    private final Liveness liveness = new Liveness(nanos::get);
    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();

    @AfterEach
    void stop() {
        thread.shutdownNow();
    }

    @Test
    void aThreadIsInTroubleWhileItIsStuckAndIsGivenUpOnlyIfThatLasts() {
        var release = new CompletableFuture<String>();
        thread.execute(release::join);
        liveness.watch("a thread", thread);
        nanos.addAndGet(SECONDS.toNanos(9));
        assertThat(liveness.trouble()).isNull();

        nanos.addAndGet(SECONDS.toNanos(3_600));
        assertThat(liveness.trouble()).isEqualTo("a thread is stuck");
        assertThat(Stream.generate(liveness::lastingTrouble).limit(49)).containsOnlyNulls();
        assertThat(liveness.lastingTrouble()).isEqualTo("a thread is stuck");

        release.complete("");
        await().until(() -> liveness.trouble() == null);
        assertThat(liveness.lastingTrouble()).isNull();
    }

    @Test
    void threadsThatEndInAStopAreNoFailure() {
        liveness.watch("a thread", thread);

        liveness.close();
        thread.shutdown();

        assertThat(liveness.lastingTrouble()).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"an event loop", "the control thread"})
    void aServerThatHasLostAThreadFailsItsProbesAndGivesUp(String lost) throws Exception {
        String yaml = "listen: 127.0.0.1:0\nadmin: 127.0.0.1:0\nbackends: [127.0.0.1:9]";
        try (var server = new Server(ServeConfig.read(YamlFile.parse("test", yaml)));
                Wire admin = Wire.to(server.adminAddress())) {
            assertThat(admin.send(Wire.get("/healthz")).read().status()).isEqualTo(200);

            (lost.contains("loop")
                            ? server.proxy().loops().get(0)
                            : server.control().thread())
                    .shutdown();

            assertThat(server.awaitFailure()).isEqualTo(lost + " has ended");
            assertThat(admin.send(Wire.get("/healthz")).read().status()).isEqualTo(503);
            assertThat(admin.send(Wire.get("/ready")).read().body()).isEqualTo(lost + " has ended\n");
        }
    }

    @ParameterizedTest
    @CsvSource({"25000, 24000, 24600", "2000, 1000, 1600", "100, 100, 700"})
    void aStopKeepsTheEndOfItsTimeForClosing(long drainTimeout, long forRequests, long untilHalt) {
        assertThat(StopTimes.within(Duration.ofMillis(drainTimeout)))
                .isEqualTo(new StopTimes(Duration.ofMillis(forRequests), Duration.ofMillis(untilHalt)));
    }
}
