package dev.tailcut.live.control.guard;

import static dev.tailcut.live.control.model.Samples.IDLE_COPIES;
import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.QUEUEING_COPIES;
import static dev.tailcut.live.control.model.Samples.findings;
import static dev.tailcut.live.control.model.Samples.model;
import static dev.tailcut.live.control.model.Samples.prediction;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class OverloadGuardTest {
    private final GuardedPool pool = new GuardedPool(new OverloadGuard());

    @Test
    void aQueueThatLastsFourTicksWithdrawsThePlanUntilTheNextRefit() {
        pool.inForce = QUEUEING_COPIES;
        pool.queued = 8;
        assertThat(pool.run(0.15)).isNull();
        assertThat(pool.run(0.05)).isEqualTo(Hold.Kind.OVERLOAD);

        pool.inForce = ONE_COPY;
        pool.queued = 0;
        assertThat(pool.run(1)).isEqualTo(Hold.Kind.OVERLOAD);
        assertThat(pool.beforeRefit()).isNull();
    }

    @Test
    void aShortQueueIsChance() {
        pool.inForce = QUEUEING_COPIES;
        pool.queued = 7;

        assertThat(pool.run(5)).isNull();
    }

    @Test
    void aQueueThatTheModelExplainsIsNoOverload() {
        pool.inForce = QUEUEING_COPIES;
        pool.model = model(prediction(QUEUEING_COPIES, 0.1, 0.02));

        pool.queued = 19;
        assertThat(pool.run(1)).isNull();
        pool.queued = 21;
        assertThat(pool.run(1)).isEqualTo(Hold.Kind.OVERLOAD);
    }

    @Test
    void copiesThatCannotQueueAreNotBlamed() {
        pool.inForce = IDLE_COPIES;
        pool.queued = 100;

        assertThat(pool.run(5)).isNull();
    }

    @Test
    void aBacklogDelaysOnlyAPlanWhoseCopiesCanQueue() {
        pool.queued = 100;
        pool.run(0.05);

        pool.chosen = IDLE_COPIES;
        assertThat(pool.afterRefit(findings(model()))).isNull();
        pool.chosen = QUEUEING_COPIES;
        assertThat(pool.afterRefit(findings(model()))).isEqualTo(Hold.Kind.BACKLOG);
    }
}
