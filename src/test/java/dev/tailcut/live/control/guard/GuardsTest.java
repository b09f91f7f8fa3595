package dev.tailcut.live.control.guard;

import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.QUEUEING_COPIES;
import static dev.tailcut.live.control.model.Samples.findings;
import static dev.tailcut.live.control.model.Samples.model;
import static dev.tailcut.live.control.model.Samples.prediction;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class GuardsTest {
    @Test
    void eachGuardPrevailsOverThoseAfterIt() {
        var pool = new GuardedPool(new Guards());
        assertThat(pool.run(1)).isEqualTo(Hold.Kind.TOO_LITTLE_DATA);

        pool.inForce = QUEUEING_COPIES;
        pool.queued = 1_000;
        assertThat(pool.run(1)).isEqualTo(Hold.Kind.OVERLOAD);

        pool.afterRefit(findings(model(prediction(QUEUEING_COPIES, 0.02, 0.02), prediction(ONE_COPY, 0.1, 0.01))));
        for (int period = 0; period < 3; period++) {
            pool.run(1);
            pool.answer(100, 0.2).run(0.05);
            pool.beforeRefit();
        }
        assertThat(pool.run(1)).isEqualTo(Hold.Kind.FALLBACK);

        pool.inForce = ONE_COPY;
        assertThat(pool.answer(4_000, 1e-3).beforeRefit()).isEqualTo(Hold.Kind.QUICK_TIER);

        pool.busyShare = 1;
        assertThat(pool.run(2)).isEqualTo(Hold.Kind.PROXY_BUSY);
    }
}
