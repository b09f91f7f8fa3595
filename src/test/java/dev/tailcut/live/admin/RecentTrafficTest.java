package dev.tailcut.live.admin;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.live.admin.Counter.Requests;
import dev.tailcut.live.proxy.api.Result;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RecentTrafficTest {
    private static final Counter ENDED = Counter.ofPool(Requests.ENDED);
    private static final Counter FAILED = Counter.ofPool(Requests.FAILED);

    private final TrafficMeters meters = new TrafficMeters();
    private RecentTraffic recent = RecentTraffic.NONE;
    private long seconds;

    @Test
    void failuresAreCountedForAMinuteAndAreCurrentForSeconds() {
        pass(100, 10, Result.ANSWERED, false);
        pass(2, 10, Result.NO_RESPONSE, false);
        assertThat(recent.count(ENDED)).isEqualTo(600);
        assertThat(recent.seconds()).isEqualTo(60);
        assertThat(recent.countNow(FAILED)).isEqualTo(20);

        pass(5, 10, Result.ANSWERED, false);
        assertThat(recent.countNow(FAILED)).isZero();
        assertThat(recent.count(FAILED)).isEqualTo(20);

        pass(55, 10, Result.ANSWERED, false);
        assertThat(recent.count(FAILED)).isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "ANSWERED,0",
        "BAD_REQUEST,0",
        "NO_ROUTE,0",
        "CLIENT_LEFT,0",
        "BACKEND_ERROR,1",
        "CUT_SHORT,1",
        "NO_RESPONSE,1",
        "QUEUE_FULL,1",
        "OVER_LIMIT,1",
        "TIMEOUT,1"
    })
    void onlyTheSitesOwnFaultsAreFailures(Result result, int failed) {
        pass(1, 1, result, false);

        assertThat(recent.count(FAILED)).isEqualTo(failed);
    }

    @Test
    void busyTrafficIsMissedWithinSecondsAndItsEndIsRemembered() {
        pass(30, 100, Result.ANSWERED, false);
        pass(4, 0, Result.ANSWERED, false);
        assertThat(recent.idleSinceNanos()).isEmpty();

        pass(1, 0, Result.ANSWERED, false);
        assertThat(recent.idleSinceNanos()).hasValue(SECONDS.toNanos(30));
        pass(3_600, 0, Result.ANSWERED, false);
        assertThat(recent.idleSinceNanos()).hasValue(SECONDS.toNanos(30));
    }

    @Test
    void lightTrafficIsNotTakenForNone() {
        assertThat(recent.idleSinceNanos()).hasValue(0);

        for (int request = 0; request < 20; request++) {
            pass(1, 1, Result.ANSWERED, false);
            pass(19, 0, Result.ANSWERED, false);
            assertThat(recent.idleSinceNanos()).isEmpty();
        }
    }

    @Test
    void clientsThatGiveUpOnSilentBackendsAreAStall() {
        pass(10, 100, Result.ANSWERED, true);
        assertThat(recent.stalledSinceNanos()).isEmpty();

        pass(8, 100, Result.CLIENT_LEFT, true);
        assertThat(recent.stalledSinceNanos()).hasValue(SECONDS.toNanos(10));
        pass(100, 0, Result.ANSWERED, true);
        assertThat(recent.idleSinceNanos()).isEmpty();

        pass(1, 1, Result.TIMEOUT, true);
        assertThat(recent.stalledSinceNanos()).isEmpty();
    }

    @Test
    void aCounterThatBeginsAgainLosesNothingAndCountsNothingTwice() {
        var counter = new Counter(NotCopied.BUDGET, 3);
        for (long total : List.of(40L, 50L, 2L, 5L)) {
            recent = recent.next(SECONDS.toNanos(++seconds), Map.of(counter, total), false);
        }

        assertThat(recent.count(counter)).isEqualTo(55);
    }

    private void pass(int duration, int perSecond, Result result, boolean waiting) {
        for (int second = 0; second < duration; second++) {
            IntStream.range(0, perSecond).forEach(request -> meters.requestEnded(result));
            recent = recent.next(SECONDS.toNanos(++seconds), meters.totals(), waiting);
        }
    }
}
