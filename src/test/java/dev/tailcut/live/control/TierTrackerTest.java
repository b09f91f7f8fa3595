package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Bounds;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.RecordingDriver;
import dev.tailcut.core.dispatch.Scheduler;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TierTrackerTest {
    private final Scheduler<String> scheduler =
            new Scheduler<>(100, 10, 1, Plan.of(Policy.NONE, 1), new SplittableRandom(1), new RecordingDriver());
    private final TierTracker tier = new TierTracker(VirtualLoop.settings(10, ""), scheduler);

    @Test
    void backendsThatLeaveOneByOneChangeTheTierOnceTheyAreOverATwentieth() {
        update();

        assertThat(IntStream.range(0, 7).mapToObj(backend -> {
                    scheduler.setHealthy(backend, false);
                    return update();
                }))
                .containsExactly(false, false, false, false, false, true, false);
    }

    @ParameterizedTest
    @CsvSource({"12, false", "13, true", "7, true"})
    void soDoesAChangeOfOverAFifthInTheSlots(int slots, boolean changed) {
        update();

        scheduler.resize(Bounds.of(slots, 1));
        tier.reconfigure(VirtualLoop.settings(slots, ""));

        assertThat(update()).isEqualTo(changed);
        assertThat(tier.slots().slots().values()).containsOnly(slots);
    }

    private boolean update() {
        return tier.update(scheduler.occupancy());
    }
}
