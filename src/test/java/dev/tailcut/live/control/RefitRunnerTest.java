package dev.tailcut.live.control;

import static dev.tailcut.live.control.model.Samples.nanos;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.Samples;
import dev.tailcut.model.background.Background;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RefitRunnerTest {
    private static final Duration PERIOD = Duration.ofSeconds(5);

    private double now;
    private double usedSeconds;

    @ParameterizedTest
    @CsvSource({"0.5, false", "1, false", "3, false", "0.5, true", "1, true"})
    void dearRefitsComeSoSeldomThatTheyTakeATwentiethOfACoreHoweverUrgent(double cost, boolean urgent) {
        assertThat(cost * refitsInAnHour(cost, urgent) / 3_600).isCloseTo(0.05, within(0.002));
    }

    @Test
    void aRefitThatIsVeryDearHoldsUpTheNextForOnlyAMinute() {
        assertThat(refitsInAnHour(30, false)).isBetween(55, 60);
    }

    @Test
    void oneUrgentRefitDoesNotWaitForTheAllowance() {
        var runner = new RefitRunner(Runnable::run, () -> nanos(now), () -> usedSeconds);
        run(runner, 10);
        now = 5;
        assertThat(runner.canStart(false)).isFalse();
        assertThat(runner.canStart(true)).isTrue();

        run(runner, 0.1);
        assertThat(runner.canStart(true)).isFalse();
    }

    @Test
    void anAbandonedRefitStopsAndLeavesTheSolverToTheNext() throws Exception {
        ExecutorService solver = Executors.newSingleThreadExecutor();
        var runner = new RefitRunner(work -> solver.execute(() -> Background.run(work)), () -> 0, () -> 0);
        var begun = new CountDownLatch(1);
        Callable<Optional<FittedModel>> endless = () -> {
            begun.countDown();
            while (true) {
                Background.checkpoint();
            }
        };
        try {
            RefitRunner.Run first = runner.start(endless, PERIOD, seconds -> {});
            assertThat(begun.await(20, SECONDS)).isTrue();
            assertThat(runner.canStart(true)).isFalse();

            first.cancel(true);
            await().until(() -> runner.canStart(false));
            Callable<Optional<FittedModel>> next = () -> {
                Background.checkpoint();
                return Optional.of(Samples.model());
            };
            assertThat(runner.start(next, PERIOD, seconds -> {}).get(20, SECONDS))
                    .isPresent();
        } finally {
            solver.shutdownNow();
        }
    }

    @ParameterizedTest
    @CsvSource({"1, 20", "10, 40"})
    void aRefitOverrunsAfterTwentySecondsAndFourPeriods(int period, int limit) {
        RefitRunner.Run run = new RefitRunner(neverRun -> {}, () -> nanos(now), () -> 0)
                .start(Optional::empty, Duration.ofSeconds(period), seconds -> {});

        now = limit;
        assertThat(run.hasOverrun()).isFalse();
        now += 0.001;
        assertThat(run.hasOverrun()).isTrue();
    }

    private int refitsInAnHour(double secondsEach, boolean urgent) {
        var runner = new RefitRunner(Runnable::run, () -> nanos(now), () -> usedSeconds);
        int refits = 0;
        for (now = 0; now < 3_600; now++) {
            if (runner.canStart(urgent)) {
                run(runner, secondsEach);
                refits++;
            }
        }
        return refits;
    }

    private void run(RefitRunner runner, double seconds) {
        Callable<Optional<FittedModel>> refit = () -> {
            usedSeconds += seconds;
            return Optional.empty();
        };
        runner.start(refit, PERIOD, used -> {});
    }
}
