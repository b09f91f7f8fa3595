package dev.tailcut.core.time;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import org.junit.jupiter.api.Test;

class BackoffTest {
    private final Backoff backoff = new Backoff(Duration.ofNanos(10), 3, Duration.ofNanos(100));

    @Test
    void eachPauseIsLongerUpToTheLimit() {
        var lengths = new ArrayList<Long>();
        for (int pause = 0; pause < 5; pause++) {
            backoff.begin(0);
            lengths.add(backoff.lengthNanos());
        }

        assertThat(lengths).containsExactly(10L, 30L, 90L, 100L, 100L);
    }

    @Test
    void aPauseEndsOnTimeOrWhenItIsReset() {
        assertThat(backoff.isPausing(-5)).isFalse();

        backoff.begin(1_000);
        assertThat(backoff.isPausing(1_009)).isTrue();
        assertThat(backoff.isPausing(1_010)).isFalse();

        backoff.begin(2_000);
        backoff.reset();
        assertThat(backoff.isPausing(2_001)).isFalse();
        backoff.begin(3_000);
        assertThat(backoff.endNanos()).isEqualTo(3_010);
    }
}
