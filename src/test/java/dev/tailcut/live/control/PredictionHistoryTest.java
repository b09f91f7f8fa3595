package dev.tailcut.live.control;

import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.prediction;
import static dev.tailcut.live.control.model.Samples.request;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.timing.TimingWindow;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PredictionHistoryTest {
    private final TimingWindow window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY);

    @ParameterizedTest
    @CsvSource({
        "20, 100, 10", // Halfway through the present load.
        "100, 100, 70", // No older than the horizon.
        "100, 1, 50" // Early enough for fifty requests to have followed.
    })
    void thePredictionOnShowIsOlderThanTheRequestsBesideIt(int seconds, int perSecond, int madeAt) {
        PredictionHistory history = PredictionHistory.startingWith(0, null, 0);
        for (int second = 0; second < seconds; second++) {
            // Several predictions a second must not crowd out the earlier ones.
            for (int tenth = 0; tenth < 10; tenth++) {
                history = history.with(nanos(second + tenth / 10.0), prediction(ONE_COPY, second, 1), 1_000, 0);
            }
            for (int i = 0; i < perSecond; i++) {
                window.add(request(second, 0.01));
            }
        }

        Comparison comparison = history.compare(nanos(seconds), window);

        assertThat(comparison.predictedLatency().mean()).isEqualTo(madeAt);
        assertThat(comparison.requests()).isEqualTo((seconds - madeAt) * perSecond);
    }
}
