package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LongWaitsTest {
    private static final int PAGE = 1;
    private static final int POLL = 2;

    private final LongWaits waits = new LongWaits();

    @Test
    void nothingIsOverdueUntilThePoolHasAnswered() {
        assertThat(waits.isOverdue(POLL, SECONDS.toNanos(25))).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"10, 1000", "300, 3000"})
    void aNewShapeIsOverdueAtTenQuickTimesAndAnOrdinaryOneAtFifty(int quickMillis, int longMillis) {
        answer(PAGE, 200, quickMillis, false);

        assertThat(Stream.of(0.9, 1.1).map(share -> waits.isOverdue(POLL, (long) (share * longMillis * 1e6))))
                .containsExactly(false, true);
        assertThat(Stream.of(4.5, 5.5).map(share -> waits.isOverdue(PAGE, (long) (share * longMillis * 1e6))))
                .containsExactly(false, true);
    }

    @Test
    void aShapeIsLongOnceItHasBeenPassedAndWaitsOnlyWhileItTakesNoWorker() {
        answer(PAGE, 50, 10, false);
        assertThat(waits.habitOf(POLL)).isEqualTo(LongWaits.Habit.UNKNOWN);

        waits.passed(POLL);
        answer(POLL, 100, 25_000, true);
        assertThat(waits.habitOf(POLL)).isEqualTo(LongWaits.Habit.LONG);
        waits.waited(POLL);
        waits.worked(POLL);
        assertThat(waits.habitOf(POLL)).isEqualTo(LongWaits.Habit.LONG);

        waits.waited(POLL);
        answer(POLL, 10_000, 25_000, false);
        answer(POLL, 7, 10, false);
        assertThat(waits.habitOf(POLL)).isEqualTo(LongWaits.Habit.WAITS);

        answer(POLL, 1, 10, false);
        assertThat(waits.habitOf(POLL)).isEqualTo(LongWaits.Habit.ORDINARY);
    }

    @Test
    void anExportThatBlocksItsBackendKeepsItsSlot() {
        answer(PAGE, 50, 10, false);

        answer(POLL, 1, 14_000, false);

        assertThat(waits.habitOf(POLL)).isEqualTo(LongWaits.Habit.LONG);
    }

    @Test
    void stragglersAndAnOverloadLeaveAShapeOrdinary() {
        for (int round = 0; round < 100; round++) {
            answer(PAGE, 24, 10, false);
            answer(PAGE, 1, 9_000, true);
            waits.passed(PAGE);
            assertThat(waits.habitOf(PAGE)).isEqualTo(LongWaits.Habit.ORDINARY);
        }

        answer(PAGE, 100, 9_000, false);

        assertThat(waits.habitOf(PAGE)).isEqualTo(LongWaits.Habit.ORDINARY);
    }

    @Test
    void aSiteWhoseEveryRequestIsSlowHasNoLongOnes() {
        answer(PAGE, 100, 4_000, true);

        assertThat(waits.habitOf(PAGE)).isEqualTo(LongWaits.Habit.ORDINARY);
    }

    @Test
    void aCrawlersShapesAreOrdinaryAndDisplaceNoneThatWaits() {
        answer(PAGE, 50, 10, false);
        waits.passed(POLL);
        waits.waited(POLL);

        IntStream.range(100, 1_000_000).forEach(shape -> answer(shape, 1, 10, false));

        assertThat(waits.habitOf(POLL)).isEqualTo(LongWaits.Habit.WAITS);
        assertThat(waits.habitOf(3)).isEqualTo(LongWaits.Habit.ORDINARY);
    }

    private void answer(int shape, int times, long millis, boolean passed) {
        for (int i = 0; i < times; i++) {
            waits.answered(shape, MILLISECONDS.toNanos(millis), passed);
        }
    }
}
