package dev.tailcut.live.control.capacity;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Member;
import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two backends hold 20 copies each, and have shown no overtaking. */
class LowerTrialsTest {
    private static final int SLOTS = 100;

    private final LowerTrials trials = new LowerTrials();
    private final List<BackendRecord> backends =
            List.of(new BackendRecord(SLOTS, SLOTS), new BackendRecord(SLOTS, SLOTS));

    @ParameterizedTest
    @CsvSource(textBlock = """
            # Slowdown; seconds since the quick time; growth of the copies in each period; ticks of queue; tried
            4, 1,    1.2, 0,  true
            4, 1,    1.02, 0, false
            4, 1,    1,   10, true
            1.6, 1,  1,   10, false
            4, 1000, 1,   10, false
            4, 1,    1,   59, true
            2, 60, 1,     60, true
            2, 60, 1,     59, false
            """)
    void aBackendIsTriedOnlyUnderAnOverloadThatHasSlowedIt(
            double slowdown, int seconds, double growth, int queuedTicks, boolean tried) {
        serve(0.01, 0);
        serve(0.01 * slowdown, seconds);

        for (int period = 0; period < 3; period++) {
            var occupancy = new Occupancy(0, 0, (int) (400 * Math.pow(growth, period)), 2, 2, 2 * SLOTS);
            trials.advance(
                    new TrialPool(backends, Collections.nCopies(2, new Member(0, true)), occupancy, SLOTS, queuedTicks),
                    (seconds + period) * 1_000_000_000L);
        }

        assertThat(Math.min(trials.limitOf(0, SLOTS), trials.limitOf(1, SLOTS)) < SLOTS)
                .isEqualTo(tried);
    }

    private void serve(double seconds, int atSecond) {
        for (int i = 0; i < 2_000; i++) {
            long nanos = (long) (seconds * 1e9);
            var copy = new CopyTiming(i % 2, atSecond * 1_000_000_000L + i / 2 * nanos / 20, nanos, Outcome.OK, 20, 40);
            backends.get(i % 2).addDeparture(copy);
            if (i > 100) {
                backends.get(i % 2).add(copy);
                trials.observe(copy, atSecond * 1_000_000_000L * i / 2_000);
            }
        }
    }
}
