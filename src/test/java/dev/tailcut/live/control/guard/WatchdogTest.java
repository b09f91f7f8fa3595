package dev.tailcut.live.control.guard;

import static dev.tailcut.live.control.model.Samples.IDLE_COPIES;
import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.QUEUEING_COPIES;
import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.request;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.model.planning.Objective;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WatchdogTest {
    private final Watchdog watchdog = new Watchdog();
    private final TimingWindow window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY);
    private Plan inForce = IDLE_COPIES;
    private double now;

    @ParameterizedTest
    @CsvSource({
        "0.021, 0.024, false", // Within a quarter of the prediction.
        "0.021, 0.026, true",
        "0.100, 0.090, false", // Still better than one copy.
        "0.100, 0.110, true"
    })
    void aBreachIsWellAboveThePredictionAndAboveOneCopy(double oneCopy, double actual, boolean suspended) {
        predict(0.02, oneCopy);

        assertThat(holdsAfterPeriods(3, actual)).isEqualTo(suspended);
    }

    @Test
    void theBreachesMustBeConsecutive() {
        predict(0.02, 0.1);

        assertThat(holdsAfterPeriods(2, 0.2)).isFalse();
        assertThat(holdsAfterPeriods(1, 0.02)).isFalse();
        assertThat(holdsAfterPeriods(2, 0.2)).isFalse();
        assertThat(holdsAfterPeriods(1, 0.2)).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"983, 17, false", "982, 18, true", "0, 33, false"})
    void aCountThatChanceCouldGiveIsNoBreach(int quick, int slow, boolean suspended) {
        predict(0.02, 0.1);
        for (int period = 0; period < 3; period++) {
            answer(quick, 0.01);
            answer(slow, 0.2);
            endPeriod();
        }

        assertThat(holds()).isEqualTo(suspended);
    }

    @Test
    void aModelFittedToTheDamageDoesNotExcuseIt() {
        predict(0.02, 0.1);
        holdsAfterPeriods(1, 0.2);
        predict(0.2, 0.3);

        assertThat(holdsAfterPeriods(2, 0.2)).isTrue();
    }

    @Test
    void noChangeOfPlanClearsTheBreaches() {
        predict(0.02, 0.1);
        holdsAfterPeriods(1, 0.2);
        inForce = ONE_COPY;
        predict(0.1, 0.1);
        holdsAfterPeriods(1, 0.05);
        inForce = QUEUEING_COPIES;
        predict(0.2, 0.3);

        assertThat(holdsAfterPeriods(2, 0.2)).isTrue();
    }

    @Test
    void theAdaptiveHedgeIsNotHeldToAPrediction() {
        inForce = ONE_COPY.adaptive();
        predict(0.02, 0.1);

        assertThat(holdsAfterPeriods(5, 0.2)).isFalse();
    }

    @Test
    void aChangeOfConditionsClearsTheBreachesButNotASuspension() {
        predict(0.02, 0.1);
        holdsAfterPeriods(2, 0.2);
        watchdog.conditionsChanged();
        predict(0.02, 0.1);
        assertThat(holdsAfterPeriods(2, 0.2)).isFalse();

        holdsAfterPeriods(1, 0.2);
        watchdog.conditionsChanged();
        now += 14;
        assertThat(holds()).isTrue();
    }

    @Test
    void suspensionsDoubleUpToSixteenMinutesUntilALongCalm() {
        assertThat(Stream.generate(this::secondsOfNextSuspension).limit(8))
                .containsExactly(15, 30, 60, 120, 240, 480, 960, 960);

        now += 960;
        assertThat(secondsOfNextSuspension()).isEqualTo(15);
    }

    private int secondsOfNextSuspension() {
        predict(0.02, 0.1);
        holdsAfterPeriods(3, 0.2);
        int seconds = 0;
        for (; holds(); seconds++) {
            now++;
        }
        return seconds;
    }

    private void predict(double withCopies, double oneCopy) {
        watchdog.expect(withCopies, oneCopy, nanos(now));
    }

    private boolean holdsAfterPeriods(int periods, double seconds) {
        for (int period = 0; period < periods; period++) {
            answer(100, seconds);
            endPeriod();
        }
        return holds();
    }

    private void answer(int requests, double seconds) {
        IntStream.range(0, requests).forEach(i -> window.add(request(now, seconds)));
    }

    private void endPeriod() {
        watchdog.review(window, inForce, Objective.P99, nanos(++now));
    }

    private boolean holds() {
        return watchdog.hold(nanos(now)).isPresent();
    }
}
