package dev.tailcut.live.control.guard;

import static dev.tailcut.live.control.model.Samples.IDLE_COPIES;
import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.findings;
import static dev.tailcut.live.control.model.Samples.model;
import static dev.tailcut.live.control.model.Samples.prediction;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WatchdogTest {
    private final Watchdog watchdog = new Watchdog();
    private final GuardedPool pool = new GuardedPool(watchdog);

    @ParameterizedTest
    @CsvSource({
        "0.021, 0.024, false", // Within a quarter of the prediction.
        "0.021, 0.026, true",
        "0.100, 0.090, false", // Still better than one copy.
        "0.100, 0.110, true"
    })
    void aBreachIsWellAboveThePredictionAndAboveOneCopy(double oneCopy, double actual, boolean suspended) {
        predict(0.02, oneCopy);

        assertThat(periodsAt(3, actual) == Hold.Kind.FALLBACK).isEqualTo(suspended);
    }

    @Test
    void theBreachesMustBeConsecutive() {
        predict(0.02, 0.1);

        assertThat(periodsAt(2, 0.2)).isNull();
        assertThat(periodsAt(1, 0.02)).isNull();
        assertThat(periodsAt(2, 0.2)).isNull();
        assertThat(periodsAt(1, 0.2)).isEqualTo(Hold.Kind.FALLBACK);
    }

    @ParameterizedTest
    @CsvSource({"983, 17, false", "982, 18, true", "0, 33, false"})
    void aCountThatChanceCouldGiveIsNoBreach(int quick, int slow, boolean suspended) {
        predict(0.02, 0.1);

        for (int period = 0; period < 3; period++) {
            pool.answer(quick, 0.01).answer(slow, 0.2).run(1);
            pool.beforeRefit();
        }

        assertThat(watchdog.hold().isPresent()).isEqualTo(suspended);
    }

    @ParameterizedTest
    @CsvSource({
        "0.100, Infinity, true", // No gain.
        "0.090, Infinity, false",
        "0.090, 0.25, true", // A gain of 10% for 31% more work.
        "0.030, 0.25, false"
    })
    void copiesThatAreMeasuredNotToPayAreStoppedAfterATrial(double secondCopy, double budget, boolean suspended) {
        pool.inForce = IDLE_COPIES.withBudget(budget);
        pool.afterRefit(findings(model(prediction(pool.inForce, 0.1, 0.02), prediction(ONE_COPY, 0.2, 0.01))));
        pool.run(0.05);
        for (int period = 1; period <= 6; period++) {
            pool.race(200, secondCopy).run(6.1);
            assertThat(pool.beforeRefit()).isNull();
        }

        pool.race(200, secondCopy).run(6);
        assertThat(pool.beforeRefit() == Hold.Kind.FALLBACK).isEqualTo(suspended);
    }

    @Test
    void aModelFittedToTheDamageDoesNotExcuseIt() {
        predict(0.02, 0.1);
        periodsAt(1, 0.2);

        predict(0.2, 0.3);

        assertThat(periodsAt(2, 0.2)).isEqualTo(Hold.Kind.FALLBACK);
    }

    @Test
    void aChangeOfConditionsClearsTheBreachesButNotASuspension() {
        predict(0.02, 0.1);
        periodsAt(2, 0.2);
        watchdog.conditionsChanged();
        predict(0.02, 0.1);
        assertThat(periodsAt(2, 0.2)).isNull();

        periodsAt(1, 0.2);
        watchdog.conditionsChanged();
        assertThat(pool.run(14)).isEqualTo(Hold.Kind.FALLBACK);
    }

    @Test
    void suspensionsDoubleUpToSixteenMinutesUntilALongCalm() {
        assertThat(Stream.generate(this::secondsOfNextSuspension).limit(8))
                .containsExactly(15, 30, 60, 120, 240, 480, 960, 960);

        pool.run(960);

        assertThat(secondsOfNextSuspension()).isEqualTo(15);
    }

    private int secondsOfNextSuspension() {
        predict(0.02, 0.1);
        periodsAt(3, 0.2);
        int seconds = 0;
        for (pool.run(0.1); watchdog.hold().isPresent(); seconds++) {
            pool.run(1);
        }
        return seconds;
    }

    private void predict(double withCopies, double oneCopy) {
        pool.inForce = IDLE_COPIES;
        pool.afterRefit(
                findings(model(prediction(IDLE_COPIES, withCopies, 0.02), prediction(ONE_COPY, oneCopy, 0.01))));
        pool.run(0.05);
    }

    private Hold.Kind periodsAt(int periods, double seconds) {
        Hold.Kind hold = null;
        for (int period = 0; period < periods; period++) {
            pool.answer(100, seconds).run(1);
            hold = pool.beforeRefit();
        }
        return hold;
    }
}
