package dev.tailcut.control;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.background.Background;
import java.time.Duration;
import java.util.ArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;

class RefitRunnerTest {
    @Test
    void aDisownedRefitStopsAndIsNeverHeardOf() throws InterruptedException {
        var solver = Executors.newSingleThreadExecutor();
        var runner = new RefitRunner(work -> solver.execute(() -> Background.run(work)));
        var begun = new CountDownLatch(1);
        var heard = new ArrayList<Object>();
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
        runner.poll(1, heard::add, heard::add);
        assertThat(runner.isIdle()).isTrue();
        assertThat(heard).isEmpty();
    }
}
