package dev.tailcut.live.control.guard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.live.control.model.Samples;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BusyProxyGuardTest {
    private final double[] loopSeconds = new double[8];
    private final BusyProxyGuard guard = new BusyProxyGuard(loopSeconds::clone);
    private double now;

    @Test
    void oneFullLoopAmongIdleOnesStopsCopies() {
        assertThat(holdsAfter(5, 0.43)).isFalse();
        assertThat(holdsAfter(2, 0.47)).isTrue();
    }

    @Test
    void oneShortBurstIsAveragedAway() {
        holdsAfter(2, 0);
        holdsAfter(0.3, 1);
        assertThat(holdsAfter(1, 0)).isFalse();
    }

    @Test
    void afterABurstCopiesResumeAtTheLoadThatTheManualSizesFor() {
        holdsAfter(30, 1);

        assertThat(holdsAfter(2, 0.34)).isTrue();
        assertThat(holdsAfter(1, 0.34)).isFalse();
    }

    @Test
    void holdsGrowLongerWhileTheCopiesThemselvesBringTheLoadBack() {
        assertThat(Stream.generate(this::secondsOfNextHold).limit(6)).containsExactly(3, 6, 12, 24, 48, 48);

        holdsAfter(20, 0.3);
        assertThat(secondsOfNextHold()).isEqualTo(3);
    }

    private int secondsOfNextHold() {
        holdsAfter(2, 0.6);
        int seconds = 1;
        while (holdsAfter(1, 0.3)) {
            seconds++;
        }
        return seconds;
    }

    private boolean holdsAfter(double seconds, double busyShare) {
        for (long tick = 0; tick < Math.round(seconds / 0.05); tick++) {
            now += 0.05;
            loopSeconds[3] += 0.05 * busyShare;
            guard.update(Samples.nanos(now));
        }
        return guard.hold().isPresent();
    }
}
