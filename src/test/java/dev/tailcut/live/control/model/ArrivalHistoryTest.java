package dev.tailcut.live.control.model;

import static dev.tailcut.live.control.model.Samples.nanos;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.arrivals.Arrivals;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.util.function.DoubleSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArrivalHistoryTest {
    private final ArrivalHistory history = new ArrivalHistory();
    private final KeyedRandom random = new KeyedRandom(1);
    private double now;
    private long arrivals;

    @Test
    void aSteadyRateIsMeasuredOverTwoMinutes() {
        ArrivalHistory.Regime regime = run(new Poisson(50), 300);

        assertThat(regime.shifted()).isFalse();
        assertThat(now - regime.sinceNanos() / 1e9).isCloseTo(120, within(1.0));
        assertThat(regime.rate()).isCloseTo(50, withinPercentage(4));
    }

    @ParameterizedTest
    @ValueSource(doubles = {40, 600})
    void aJumpIsFoundWithinASecond(double rate) {
        run(new Poisson(200), 30);

        ArrivalHistory.Regime regime = run(new Poisson(rate), 1);

        assertThat(regime.shifted()).isTrue();
        assertThat(regime.sinceNanos() / 1e9).isCloseTo(30, within(0.5));
        assertThat(regime.rate()).isCloseTo(rate, withinPercentage(35));
    }

    @Test
    void theNewestOfSeveralShiftsCounts() {
        run(new Poisson(100), 20);
        run(new Poisson(800), 20);

        assertThat(run(new Poisson(600), 10).rate()).isCloseTo(600, withinPercentage(4));
    }

    @Test
    void burstsAreNoShift() {
        assertThat(run(new Bursty(200, 6, 0.5), 60).shifted()).isFalse();
    }

    private ArrivalHistory.Regime run(Arrivals process, double seconds) {
        DoubleSupplier gaps = process.gaps(random);
        double next = now + gaps.getAsDouble();
        for (double end = now + seconds; now < end; ) {
            now += 0.25;
            for (; next <= now; next += gaps.getAsDouble()) {
                arrivals++;
            }
            history.record(nanos(now), arrivals);
        }
        return history.current();
    }
}
