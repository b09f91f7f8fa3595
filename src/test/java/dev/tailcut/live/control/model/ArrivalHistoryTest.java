package dev.tailcut.live.control.model;

import static dev.tailcut.live.control.model.Samples.nanos;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.arrivals.Arrivals;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.util.function.DoubleSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArrivalHistoryTest {
    private final ArrivalHistory history = new ArrivalHistory();
    private final KeyedRandom random = new KeyedRandom(1);
    private double now;
    private long arrivals;

    @Test
    void aSteadyRateIsMeasuredOverAllItsPast() {
        ArrivalHistory.Traffic traffic = run(new Poisson(50), 300);

        assertThat(traffic.sinceNanos()).isZero();
        assertThat(traffic.rate()).isCloseTo(50, withinPercentage(4));
    }

    @ParameterizedTest
    @CsvSource({"40, 3", "600, 1"})
    void aJumpIsFoundWithinAFewCounts(double rate, double seconds) {
        run(new Poisson(200), 30);

        ArrivalHistory.Traffic traffic = run(new Poisson(rate), seconds);

        assertThat(traffic.sinceNanos() / 1e9).isBetween(29.5, 30 + seconds);
        assertThat(traffic.rate()).isCloseTo(rate, withinPercentage(35));
    }

    @Test
    void theNewestOfSeveralShiftsCounts() {
        run(new Poisson(100), 20);
        run(new Poisson(800), 20);

        assertThat(run(new Poisson(600), 10).rate()).isCloseTo(600, withinPercentage(4));
    }

    @Test
    void burstsAreNoShift() {
        assertThat(run(new Bursty(200, 6, 0.5), 60).sinceNanos()).isZero();
    }

    @Test
    void aLullDoesNotDiluteTheRateThatRequestsMeet() {
        run(new Poisson(200), 30);
        run(new Poisson(1e-9), 600);

        assertThat(run(new Poisson(200), 5).rate()).isCloseTo(200, withinPercentage(8));
    }

    private ArrivalHistory.Traffic run(Arrivals process, double seconds) {
        DoubleSupplier gaps = process.gaps(random);
        double next = now + gaps.getAsDouble();
        for (double end = now + seconds; now < end; ) {
            now += 0.25;
            for (; next <= now; next += gaps.getAsDouble()) {
                arrivals++;
            }
            history.record(nanos(now), arrivals);
        }
        return history.traffic();
    }
}
