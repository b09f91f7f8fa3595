package dev.tailcut.live.control;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.live.control.model.RefitOutcome;
import dev.tailcut.model.background.Background;
import java.time.Duration;
import java.util.ArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RefitRunnerTest {
    @Test
    void aDisownedRefitStopsAndIsNeverHeardOf() throws InterruptedException {
        var solver = Executors.newSingleThreadExecutor();
        var runner = new RefitRunner(work -> solver.execute(() -> Background.run(work)));
        var begun = new CountDownLatch(1);
        try {
            runner.start(
                    () -> {
                        begun.countDown();
                        while (true) {
                            Background.checkpoint();
                        }
                    },
                    Duration.ofSeconds(5),
                    0);
            assertThat(begun.await(20, SECONDS)).isTrue();

            runner.disown();
            solver.shutdown();

            assertThat(solver.awaitTermination(20, SECONDS)).isTrue();
        } finally {
            solver.shutdownNow();
        }
        assertThat(runner.poll(1)).isEmpty();
        assertThat(runner.isIdle()).isTrue();
    }

    @Test
    void aDisownedRefitThatFailsIsNeverHeardOf() {
        var waiting = new ArrayList<Runnable>();
        var runner = new RefitRunner(waiting::add);
        runner.start(
                () -> {
                    throw new IllegalStateException("no fit");
                },
                Duration.ofSeconds(5),
                0);

        runner.disown();
        waiting.get(0).run();
        assertThat(runner.poll(1)).isEmpty();

        assertThat(runner.isIdle()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"1, 20", "10, 40"})
    void aRefitOverrunsAfterTwentySecondsAndFourPeriods(int period, int limit) {
        var runner = new RefitRunner(neverRun -> {});
        runner.start(() -> null, Duration.ofSeconds(period), 0);

        assertThat(runner.poll(SECONDS.toNanos(limit))).isEmpty();
        assertThat(runner.poll(SECONDS.toNanos(limit) + 1)).containsInstanceOf(RefitOutcome.Failure.class);
    }
}
