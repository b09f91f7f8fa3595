package dev.tailcut.live.control.guard;

import static dev.tailcut.live.control.model.Samples.IDLE_COPIES;
import static dev.tailcut.live.control.model.Samples.QUEUEING_COPIES;
import static dev.tailcut.live.control.model.Samples.findings;
import static dev.tailcut.live.control.model.Samples.model;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.live.control.model.RefitOutcome;
import org.junit.jupiter.api.Test;

class MissingModelGuardTest {
    private final GuardedPool pool = new GuardedPool(new MissingModelGuard());

    @Test
    void itHoldsUntilTheFirstModelAndAfterAFailure() {
        assertThat(pool.run(1)).isEqualTo(Hold.Kind.TOO_LITTLE_DATA);
        assertThat(pool.afterRefit(findings(null))).isEqualTo(Hold.Kind.TOO_LITTLE_DATA);
        assertThat(pool.afterRefit(findings(model()))).isNull();
        assertThat(pool.afterRefit(new RefitOutcome.Failure("broken"))).isEqualTo(Hold.Kind.MODEL_FAILED);
        assertThat(pool.afterRefit(findings(model()))).isNull();
    }

    @Test
    void afterAShiftOnlyCopiesThatCanQueueAreWithdrawn() {
        pool.afterRefit(findings(model()));

        pool.inForce = IDLE_COPIES;
        assertThat(pool.afterRefit(findings(null))).isNull();
        pool.inForce = QUEUEING_COPIES;
        assertThat(pool.afterRefit(findings(null))).isEqualTo(Hold.Kind.TOO_LITTLE_DATA);
    }
}
