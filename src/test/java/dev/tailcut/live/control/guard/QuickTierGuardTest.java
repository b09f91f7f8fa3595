package dev.tailcut.live.control.guard;

import static dev.tailcut.live.control.model.Samples.IDLE_COPIES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.model.planning.Objective;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class QuickTierGuardTest {
    private final GuardedPool pool = new GuardedPool(new QuickTierGuard());

    @Test
    void theHoldBeginsOnceEnoughRequestsShowATailUnderTwoMilliseconds() {
        assertThat(pool.answer(2_999, 1.9e-3).beforeRefit()).isNull();
        assertThat(pool.answer(1, 1.9e-3).beforeRefit()).isEqualTo(Hold.Kind.QUICK_TIER);
    }

    @Test
    void aTierThatIsBeingSentCopiesMayOweItsSpeedToThem() {
        pool.inForce = IDLE_COPIES;

        assertThat(refitAt(1e-3)).isNull();
    }

    @Test
    void aShortMeanDoesNotHideStragglers() {
        pool.objective = Objective.MEAN;

        assertThat(pool.answer(3_900, 1e-4).answer(100, 0.03).beforeRefit()).isNull();
    }

    @Test
    void aMildTailMustShowInTwoConsecutiveRefits() {
        assertThat(Stream.of(1e-3, 6e-3, 4e-3, 6e-3, 6e-3).map(this::refitAt).map(kind -> kind != null))
                .containsExactly(true, true, true, true, false);
    }

    @Test
    void aLongTailEndsTheHoldAtOnce() {
        refitAt(1e-3);

        assertThat(refitAt(21e-3)).isNull();
    }

    @Test
    void aFewMillisecondsAreQuickOnlyJustAfterTheProxyWasBusy() {
        assertThat(refitAt(3e-3)).isNull();
        pool.held = Hold.Kind.PROXY_BUSY;
        assertThat(refitAt(3e-3)).isNull();
        pool.held = null;

        assertThat(refitAt(3e-3)).isEqualTo(Hold.Kind.QUICK_TIER);
    }

    private Hold.Kind refitAt(double tail) {
        return pool.answer(4_000, tail).beforeRefit();
    }
}
