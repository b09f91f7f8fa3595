package dev.tailcut.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.Services;
import dev.tailcut.model.stochastic.speeds.Pauses;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TierModelTest {
    private static final Service ONE_SECOND = Services.discrete(List.of(1.0), List.of(1.0));

    private final VirtualTimers timers = new VirtualTimers();
    private final List<Double> answers = new ArrayList<>();

    @Test
    void copiesBeyondTheWorkersWaitTheirTurn() {
        var tier = new TierModel(new TierSpec(1, 2, ONE_SECOND, false), timers);
        serve(tier, 0, 5);

        timers.runUntil(1.5);
        tier.setWorkers(0, 3);
        timers.runUntil(10);

        assertThat(answers).containsExactly(1.0, 1.0, 2.0, 2.0, 2.5);
        assertThat(tier.workSeconds()).isEqualTo(5);
    }

    @Test
    void backendsQueueAtTheDatabaseThatTheyShare() {
        var database = new TierSpec.Database(1, ONE_SECOND);
        var tier = new TierModel(new TierSpec(2, 8, ONE_SECOND, false).with(null, Pauses.NONE, database, 1), timers);
        serve(tier, 0, 2);
        serve(tier, 1, 1);

        timers.runUntil(10);

        assertThat(answers).containsExactly(2.0, 3.0, 4.0);
    }

    @Test
    void aPauseInEveryPeriodStopsAllWork() {
        var tier =
                new TierModel(new TierSpec(1, 1, ONE_SECOND, false).with(null, new Pauses(3, 13, 1), null, 1), timers);
        serve(tier, 0, 100);

        timers.runUntil(200);

        assertThat(IntStream.range(1, 100).mapToObj(i -> Math.round(answers.get(i) - answers.get(i - 1))))
                .containsOnly(1L, 4L);
        assertThat(answers.get(99)).isCloseTo(130, within(1e-6));
    }

    private void serve(TierModel tier, int backend, int requests) {
        IntStream.range(0, requests).forEach(i -> tier.serve(backend, i, 1, 1, () -> answers.add(timers.now())));
    }
}
