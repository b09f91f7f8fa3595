package dev.tailcut.live.control.model;

import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.nanos;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.planning.search.Slo;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RefitTest {
    private final SplittableRandom random = new SplittableRandom(1);

    @ParameterizedTest
    @CsvSource({"100, 10, 0, false", "120, 10, 0, true", "100, 12, 0, true", "100, 10, 0.015, true"})
    void thePlansAreSearchedAgainOnlyIfTheLoadTheMeanOrTheTailHasMoved(
            double rate, double millis, double slowShare, boolean searched) {
        FittedModel before = refit(100, 10, 0, 1, false, null);

        assertThat(refit(rate, millis, slowShare, 1, false, before).search().fresh())
                .isEqualTo(searched);
    }

    @Test
    void noPairsAreAwaitedWhereNextToNothingMayBeCopied() {
        assertThat(refit(100, 10, 0, 0.005, true, null).lacksPairs()).isFalse();
        assertThat(refit(100, 10, 0, 0.05, true, null).lacksPairs()).isTrue();
    }

    @Test
    void aVeryQuickServiceMayWanderWithoutASearch() {
        FittedModel before = refit(100, 0.3, 0, 1, false, null);

        assertThat(refit(100, 0.36, 0, 1, false, before).search().fresh()).isFalse();
    }

    @Test
    void slowRequestsAtTheWindowsOldEndAreNotTakenForBursts() {
        var window = new TimingWindow(2_000);
        double arrival = 0;
        for (int i = 0; i < 2_000; i++) {
            arrival += random.nextExponential() / (i < 40 ? 2 : 100);
            window.add(Samples.request(arrival, 0.01));
        }

        assertThat(refit(window, 100, false, null).arrivals()).isInstanceOf(Poisson.class);
    }

    private FittedModel refit(
            double rate,
            double millis,
            double slowShare,
            double replicableShare,
            boolean needsPairs,
            FittedModel before) {
        var window = new TimingWindow(2_000);
        for (int i = 0; i < 2_000; i++) {
            double seconds = millis / 1e3 * random.nextDouble(0.7, 1.3) * (random.nextDouble() < slowShare ? 3 : 1);
            var copy = new CopyTiming(0, nanos(i / rate), nanos(seconds), Outcome.OK, 1, 1);
            window.add(
                    new RequestTiming(i, copy.startNanos(), 0, random.nextDouble() < replicableShare, List.of(copy)));
        }
        return refit(window, rate, needsPairs, before);
    }

    private static FittedModel refit(TimingWindow window, double rate, boolean needsPairs, FittedModel before) {
        return new Refit(
                        new ModelSettings(
                                PlanSpace.only(ONE_COPY),
                                Objective.P99,
                                Slo.NONE,
                                Solver.SIMULATION,
                                false,
                                needsPairs,
                                true),
                        window,
                        Samples.scope(4, SpellEstimate.NONE, false),
                        new ArrivalHistory.Traffic(rate, 0),
                        new TierSlots(new TreeMap<>(Map.of(0, 4)), Map.of(), true, false),
                        before,
                        ONE_COPY,
                        ONE_COPY,
                        false,
                        1)
                .run()
                .orElseThrow();
    }
}
