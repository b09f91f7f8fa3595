package dev.tailcut.live.control.guard;

import static dev.tailcut.live.control.model.Samples.IDLE_COPIES;
import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.QUEUEING_COPIES;
import static dev.tailcut.live.control.model.Samples.prediction;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Prediction;
import org.junit.jupiter.api.Test;

class OverloadGuardTest {
    private final OverloadGuard guard = new OverloadGuard();

    @Test
    void aQueueThatLastsFourTicksWithdrawsThePlanUntilTheNextRefit() {
        assertThat(holdAfter(3, 8, QUEUEING_COPIES, null)).isNull();
        assertThat(holdAfter(1, 8, QUEUEING_COPIES, null)).isEqualTo(Hold.Kind.OVERLOAD);
        assertThat(holdAfter(20, 0, ONE_COPY, null)).isEqualTo(Hold.Kind.OVERLOAD);

        guard.review(ONE_COPY, ONE_COPY);
        assertThat(guard.hold()).isEmpty();
    }

    @Test
    void aShortQueueIsChance() {
        assertThat(holdAfter(100, 7, QUEUEING_COPIES, null)).isNull();
    }

    @Test
    void aQueueThatTheModelExplainsIsNoOverload() {
        Prediction.Stable expected = prediction(QUEUEING_COPIES, 0.1, 0.02);

        assertThat(holdAfter(20, 19, QUEUEING_COPIES, expected)).isNull();
        assertThat(holdAfter(20, 21, QUEUEING_COPIES, expected)).isEqualTo(Hold.Kind.OVERLOAD);
    }

    @Test
    void copiesThatCannotQueueAreNotBlamed() {
        assertThat(holdAfter(100, 100, IDLE_COPIES, null)).isNull();
    }

    @Test
    void aBacklogDelaysOnlyAPlanWhoseCopiesCanQueue() {
        holdAfter(1, 100, ONE_COPY, null);

        guard.review(IDLE_COPIES, ONE_COPY);
        assertThat(guard.hold()).isEmpty();

        guard.review(QUEUEING_COPIES, ONE_COPY);
        assertThat(guard.hold().map(Hold::kind)).contains(Hold.Kind.BACKLOG);
    }

    /** The tier has four backends of one slot. */
    private Hold.Kind holdAfter(int ticks, int queued, Plan inForce, Prediction.Stable expected) {
        for (int tick = 0; tick < ticks; tick++) {
            guard.update(new Occupancy(0, queued, 4, 4, 4, 4), inForce, expected);
        }
        return guard.hold().map(Hold::kind).orElse(null);
    }
}
