package dev.tailcut.core.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Waits in, a limit on the queue out. */
class AdmissionTest {
    private static final int NO_LIMIT = Integer.MAX_VALUE;

    private final Admission admission = new Admission();

    private double maxWaitSeconds = 2;
    private long now;

    private record Waiting(int queuedOnArrival, long arrivalMillis) {}

    @Test
    void thereIsNoLimitUntilARequestHasWaitedOverHalfOfWhatIsAllowed() {
        assertThat(admission.limit()).isEqualTo(NO_LIMIT);
        assertThat(limitAfterLasting(5_000, 1_000)).isEqualTo(NO_LIMIT);
        assertThat(limitAfterLasting(5_000, 1_001)).isLessThan(NO_LIMIT);
    }

    @Test
    void longWaitsMustLastThreeSecondsFromTheFirstArrivalWithNoShortOneBetween() {
        limitAfterLasting(99, 4_000);
        limitAfter(0, 0);

        assertThat(limitAfter(99, 1_200)).isEqualTo(NO_LIMIT);
        now += 1_800;
        assertThat(limitAfter(99, 1_200)).isEqualTo(NO_LIMIT);
        now += 1;
        assertThat(limitAfter(99, 1_200)).isLessThan(NO_LIMIT);
    }

    /** 500 arrive in a second. None leaves at first, and then twice as many do. */
    @ParameterizedTest
    @ValueSource(ints = {1_100, 1_500, 2_000})
    void nobodyIsRefusedWhileTheBacklogOfASlowStartDrains(int slowMillis) {
        var queue = new ArrayDeque<Waiting>();

        for (now = 0; now < 10_000; now++) {
            if (now % 2 == 0) {
                assertThat(queue.size()).as("the queue at %d ms", now).isLessThan(admission.limit());
                queue.add(new Waiting(queue.size(), now));
            }
            if (now >= slowMillis && !queue.isEmpty()) {
                Waiting next = queue.remove();
                limitAfter(next.queuedOnArrival(), now - next.arrivalMillis());
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"99, 1250, 160", "99, 2000, 100", "99, 4000, 50", "999, 4000, 500"})
    void theLimitIsTheLengthThatDrainsWithinTheAllowedWait(int ahead, long waitedMillis, int limit) {
        assertThat(limitAfterLasting(ahead, waitedMillis)).isEqualTo(limit);
    }

    @Test
    void aFewMayWaitHoweverSlowlyTheLineMoves() {
        assertThat(limitAfter(0, 60_000)).isEqualTo(4);
    }

    @Test
    void oneShortWaitLiftsTheLimit() {
        limitAfter(99, 4_000);

        assertThat(limitAfter(10, 100)).isEqualTo(NO_LIMIT);
    }

    @Test
    void aNewAllowedWaitAppliesFromTheNextStart() {
        limitAfter(99, 4_000);
        maxWaitSeconds = 6;
        now += 6_000;

        assertThat(limitAfter(99, 4_000)).isEqualTo(150);
    }

    @Test
    void theAllowedWaitFallsToHalfOfWhatClientsPutUpWithUntilThatIsForgotten() {
        admission.gaveUp(0, 0.01, maxWaitSeconds);
        assertThat(limitAfterLasting(99, 900))
                .as("after one that changed its mind")
                .isEqualTo(NO_LIMIT);

        IntStream.range(0, 200).forEach(client -> admission.gaveUp(now / 1e3 - 1, now / 1e3, maxWaitSeconds));
        assertThat(limitAfterLasting(99, 900)).isBetween(55, 65);

        now += 60_000;
        assertThat(limitAfterLasting(99, 900)).isEqualTo(NO_LIMIT);
    }

    static IntStream seeds() {
        return IntStream.range(0, 10);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void underLastingOverloadWaitsSettleAtWhatIsAllowedAndTheBackendStaysBusy(int seed) {
        var random = new SplittableRandom(seed);
        int serviceMillis = random.nextInt(5, 21);
        double arrivalsPerMilli = random.nextDouble(1.5, 4) / serviceMillis;
        var queue = new ArrayDeque<Waiting>();
        var lateWaitsMillis = new ArrayDeque<Long>();

        for (now = 0; now < 60_000; now++) {
            if (random.nextDouble() < arrivalsPerMilli && queue.size() < admission.limit()) {
                queue.add(new Waiting(queue.size(), now));
            }
            if (now % serviceMillis == 0 && (now >= 30_000 || !queue.isEmpty())) {
                assertThat(queue).as("the queue at %d ms", now).isNotEmpty();
                Waiting next = queue.remove();
                limitAfter(next.queuedOnArrival(), now - next.arrivalMillis());
                if (now >= 30_000) {
                    lateWaitsMillis.add(now - next.arrivalMillis());
                }
            }
        }

        assertThat(lateWaitsMillis).isNotEmpty().allMatch(wait -> wait > 1_000 && wait <= 2_000 + serviceMillis);
    }

    private int limitAfterLasting(int queuedOnArrival, long waitedMillis) {
        limitAfter(queuedOnArrival, waitedMillis);
        now += 3_000;
        return limitAfter(queuedOnArrival, waitedMillis);
    }

    private int limitAfter(int queuedOnArrival, long waitedMillis) {
        admission.started(queuedOnArrival, (now - waitedMillis) / 1e3, now / 1e3, maxWaitSeconds);
        return admission.limit();
    }
}
