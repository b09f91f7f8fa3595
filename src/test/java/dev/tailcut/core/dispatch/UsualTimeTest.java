package dev.tailcut.core.dispatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.core.dispatch.pace.UsualTime;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UsualTimeTest {
    private final SplittableRandom random = new SplittableRandom(1);
    private final UsualTime usual = new UsualTime();

    @ParameterizedTest
    @ValueSource(doubles = {1e-4, 0.02, 300})
    void quantilesAreThoseOfTheTimesInAnyUnit(double unit) {
        IntStream.range(0, 5_000).forEach(i -> usual.add(unit * (1 + i * 37 % 100 / 100.0), false));

        assertThat(usual.median()).isCloseTo(1.5 * unit, withinPercentage(2));
        assertThat(usual.mean()).isCloseTo(1.5 * unit, withinPercentage(2));
        assertThat(usual.outlastedBy(0.1)).isCloseTo(1.9 * unit, withinPercentage(2));
        assertThat(usual.shareBeyond(1.7 * unit)).isCloseTo(0.27, within(0.05));
    }

    @Test
    void aTimeThatWasCutShortIsOnlyALowerBound() {
        for (int i = 0; i < 5_000; i++) {
            double own = random.nextExponential();
            double rival = random.nextExponential();
            usual.add(Math.min(own, rival), rival < own);
        }

        assertThat(usual.median()).isCloseTo(Math.log(2), withinPercentage(20));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.1, 10})
    void theMedianFollowsAShiftWithinOneSpan(double factor) {
        IntStream.range(0, 5_000).forEach(i -> usual.add(0.01, false));
        IntStream.range(0, UsualTime.SPAN).forEach(i -> usual.add(0.01 * factor, false));

        assertThat(usual.median()).isCloseTo(0.01 * factor, withinPercentage(7));
    }

    @Test
    void timesBeyondItsRangeAndMillionsOfThemLeaveItFinite() {
        double[] odd = {0, 1e-12, 1e9};
        IntStream.range(0, 1_000_000).forEach(i -> usual.add(i % 10 < 3 ? odd[i % 10] : 0.01, i % 7 == 0));

        assertThat(usual.median()).isCloseTo(0.01, withinPercentage(7));
        assertThat(usual.outlastedBy(0.01)).isFinite();
    }
}
