package dev.tailcut.live.control.model;

import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ContentionTest {
    private final SplittableRandom random = new SplittableRandom(1);

    @Test
    void theSlowingWithEachCopyRunningIsRecovered() {
        Contention found = Contention.of(requests(0.1, 0));

        assertThat(found.slope()).isCloseTo(0.1, within(0.01));
        assertThat(found.factor(10)).isCloseTo(1.5, within(0.06));
        assertThat(found.factor(1_000)).isEqualTo(4);
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "0.007, 0", "0.1, 0.03"})
    void nothingIsFoundWithNoEffectOrATinyOneOrManyCancelledCopies(double slope, double cancelled) {
        assertThat(Contention.of(requests(slope, cancelled)).slope()).isZero();
    }

    @Test
    void aFewCancelledCopiesHideNothing() {
        assertThat(Contention.of(requests(0.1, 0.01)).slope()).isPositive();
    }

    @Test
    void aDriftInBothLoadAndServiceIsNoContention() {
        List<RequestTiming> drifting = IntStream.range(0, 5_000)
                .mapToObj(i -> timing(0.01 + i * 2e-6, 1 + i / 500 + random.nextInt(4), Outcome.OK))
                .toList();

        assertThat(Contention.of(drifting).slope()).isZero();
    }

    /** From one to nine copies are running. */
    private List<RequestTiming> requests(double slope, double cancelledShare) {
        return random.ints(10_000, 1, 10).boxed().toList().stream()
                .map(running -> timing(
                        0.01 * (1 + slope * (running - 5)),
                        running,
                        random.nextDouble() < cancelledShare ? Outcome.CANCELLED : Outcome.OK))
                .toList();
    }

    private RequestTiming timing(double typical, int running, Outcome outcome) {
        return request(
                new CopyTiming(0, 0, nanos(typical * Math.exp(0.2 * random.nextGaussian())), outcome, 1, running));
    }

    @Test
    void aLargeEffectInAFewCopiesMayBeChance() {
        assertThat(Contention.of(requests(0.02, 0).subList(0, 100)).slope()).isZero();
        assertThat(Contention.of(requests(0.02, 0)).slope()).isPositive();
    }
}
