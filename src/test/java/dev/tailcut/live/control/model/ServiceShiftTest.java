package dev.tailcut.live.control.model;

import static dev.tailcut.live.control.model.Samples.request;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.timing.RequestTiming;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServiceShiftTest {
    private final SplittableRandom random = new SplittableRandom(1);
    private final List<RequestTiming> requests = new ArrayList<>();

    @ParameterizedTest
    @CsvSource({"1, false", "1.1, false", "1.3, true", "0.5, true"})
    void onlyAClearChangeIsAShift(double factor, boolean shifts) {
        add(4_000, 0.01);
        add(4_000, 0.01 * factor);

        assertThat(ServiceShift.startOfRegime(requests)).isBetween(shifts ? 4_000 : 0, shifts ? 4_100 : 0);
    }

    @Test
    void theNewestOfSeveralShiftsCounts() {
        add(1_000, 0.01);
        add(1_000, 0.1);
        add(500, 0.05);

        assertThat(ServiceShift.startOfRegime(requests)).isBetween(2_000, 2_050);
    }

    @Test
    void tooFewRequestsShowNoShift() {
        add(100, 0.01);
        add(75, 0.1);

        assertThat(ServiceShift.startOfRegime(requests)).isZero();
    }

    @Test
    void noiseIsNoShiftWhateverTheSeed() {
        for (int window = 0; window < 100; window++) {
            requests.clear();
            add(2_000, 0.01);

            assertThat(ServiceShift.startOfRegime(requests))
                    .as("window %d", window)
                    .isZero();
        }
    }

    /** Times around the typical one, with 4% stragglers. */
    private void add(int count, double typical) {
        for (int i = 0; i < count; i++) {
            double seconds = typical * Math.exp(0.3 * random.nextGaussian()) * (random.nextDouble() < 0.04 ? 15 : 1);
            requests.add(request(requests.size() / 100.0, seconds));
        }
    }
}
