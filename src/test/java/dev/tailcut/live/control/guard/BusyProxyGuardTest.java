package dev.tailcut.live.control.guard;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BusyProxyGuardTest {
    private final GuardedPool pool = new GuardedPool(new BusyProxyGuard());

    @Test
    void copiesStopAboveTwoFifthsOfTheLoopsTime() {
        pool.busyShare = 0.38;
        assertThat(pool.run(5)).isNull();

        pool.busyShare = 0.42;
        assertThat(pool.run(2)).isEqualTo(Hold.Kind.PROXY_BUSY);
    }

    @Test
    void oneShortBurstIsAveragedAway() {
        pool.run(2);
        pool.busyShare = 1;
        pool.run(0.3);
        pool.busyShare = 0;

        assertThat(pool.run(1)).isNull();
    }

    @Test
    void copiesResumeOnlyAfterThreeCalmSecondsWithTraffic() {
        pool.busyShare = 1;
        pool.run(3);

        pool.busyShare = 0.17;
        assertThat(pool.run(10)).isEqualTo(Hold.Kind.PROXY_BUSY);

        pool.busyShare = 0;
        pool.arrivalsPerTick = 0;
        assertThat(pool.run(10)).isEqualTo(Hold.Kind.PROXY_BUSY);

        pool.busyShare = 0.13;
        pool.arrivalsPerTick = 5;
        assertThat(pool.run(2)).isEqualTo(Hold.Kind.PROXY_BUSY);
        assertThat(pool.run(1)).isNull();
    }
}
