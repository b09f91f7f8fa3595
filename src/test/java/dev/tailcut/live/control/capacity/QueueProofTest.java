package dev.tailcut.live.control.capacity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Made-up copies in, a limit out. Times are in milliseconds, and a copy that does not wait takes about 10. */
class QueueProofTest {
    private final SplittableRandom random = new SplittableRandom(1);
    private final Departures departures = new Departures();
    private final Departures ofPool = new Departures();
    private long nowMillis;

    @ParameterizedTest
    @CsvSource(textBlock = """
            # The share of cases that are odd; their wait; their time after it; whether one worker is proved
            0,    0,  0,  true
            # A slow spell
            1,    10, 40, false
            # Some cases do not wait at all, though most do
            0.33, 10, 1,  false
            """)
    void onlyAWaitAndThenAnOrdinaryTimeIsAQueue(double oddShare, int wait, int after, boolean proved) {
        var test = new QueueingDetector(1, false);
        for (int pair = 0; pair < 250; pair++) {
            test.addControl(copy(0, about(10), 1), false);
            test.offerCase(
                    random.nextDouble() < oddShare ? waiter(wait, about(after)) : waiter(10, about(10)), departures);
        }

        assertThat(test.hasJustPassed()).isEqualTo(proved);
    }

    @Test
    void aDozenPairsProveNoQueue() {
        var test = new QueueingDetector(1, false);
        for (int pair = 0; pair < 12; pair++) {
            test.addControl(copy(0, about(10), 1), false);
            test.offerCase(waiter(1.8, 11), departures);
        }

        assertThat(test.hasJustPassed()).isFalse();
    }

    @Test
    void copiesThatComeAloneMustPassThoseOfOtherBackends() {
        var test = new OneWorkerDetector();
        for (int i = 0; i < 60; i++) {
            CopyTiming waiter = waiter(50, 10);
            List.of(1, 2).forEach(millis -> ofPool.add(copy(0, millis, 1)));
            test.add(waiter, departures, ofPool);
            test.add(copy(0, about(10), 1, 2), departures, ofPool);
        }

        assertThat(test.hasJustPassed()).isFalse();
    }

    @Test
    void anOrderThatHoldsAcrossBackendsTooIsNotTheirs() {
        var test = new OneWorkerDetector();
        IntStream.range(0, 30).forEach(i -> test.add(copy(0, about(10), 1, 2), departures, ofPool));
        IntStream.range(0, 60).forEach(i -> test.add(waiter(50, 10), departures, departures));

        assertThat(test.hasJustPassed()).isFalse();
    }

    @Test
    void casesThatAreOnlyNeverQuickAreNoQueue() {
        var test = new QueueingDetector(1, false);
        for (int pair = 0; pair < 250; pair++) {
            test.addControl(copy(0, about(pair % 3 == 0 ? 2 : 30), 1), false);
            test.offerCase(waiter(5, about(10)), departures);
        }

        assertThat(test.hasJustPassed()).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "4, 2"})
    void aLimitAboveTwoMustBeProvedTwice(int workers, int proofs) {
        var evidence = new QueueEvidence();
        int rounds = 0;
        do {
            for (int pair = 0; pair < 100; pair++) {
                evidence.add(copy(0, about(10), workers, workers + 1), departures, 1, false);
                nowMillis += 1_000;
                departures.add(copy(0, 10, 1));
                evidence.add(copy(0, 10 + about(10), workers + 1, workers + 1), departures, 1, false);
            }
        } while (++rounds < 5 && evidence.lower(100) == 100);

        assertThat(rounds).isEqualTo(proofs);
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            # Copies with company; their wait; their time after it; one in how many overtakes; whether it passes
            12, 50, 10, 0,  true
            10, 50, 10, 0,  false
            # Waits too short for an overtaking to be expected
            60, 2,  10, 0,  false
            60, 50, 10, 10, false
            60, 50, 10, 60, true
            # A pause, and a spell
            60, 50, 3,  0,  false
            60, 50, 30, 0,  false
            """)
    void oneWorkerIsProvedByTheOrderOfEnds(int waiters, int wait, int after, int overtakingEvery, boolean proved) {
        var test = new OneWorkerDetector();
        IntStream.range(0, 30).forEach(i -> test.add(copy(0, about(10), 1, 2), departures, ofPool));
        for (int i = 1; i <= waiters; i++) {
            CopyTiming copy = waiter(wait, overtakingEvery > 0 && i % overtakingEvery == 0 ? -wait / 2.0 : after);
            List.of(1, 2).forEach(millis -> ofPool.add(copy(0, millis, 1)));
            test.add(copy, departures, ofPool);
        }

        assertThat(test.hasJustPassed()).isEqualTo(proved);
    }

    @ParameterizedTest
    @CsvSource({"1, 2, true", "1, 1, false", "7.5, 9, false"})
    void aLimitIsRefutedOnlyByClearlyQuickCopiesInSeveralReviews(double after, int reviews, boolean refuted) {
        var backend = new BackendRecord(1, 1);
        IntStream.range(0, 64).forEach(i -> backend.add(copy(0, about(10), 1)));
        for (int review = 0; review < reviews; review++) {
            for (int i = 0; i < 20; i++) {
                nowMillis += 1_000;
                backend.departures.add(copy(0, 10, 1));
                backend.add(copy(0, 10 + after, 2));
            }
            backend.endReview(new Refutation());
        }

        assertThat(backend.refutation.claimProof()).isEqualTo(refuted);
    }

    @Test
    void aFewCopiesOutOfOrderProveNoWorkers() {
        var recent = new RecentCopies();
        IntStream.range(0, 64).forEach(i -> recent.add(copy(0, 10, i < 2 ? 5 : 1), departures));

        assertThat(recent.provenWorkers()).isOne();
    }

    @Test
    void aQuickCopyIsHeldUntilSlowOnesThatStartedWithItCouldHaveEnded() {
        var order = new StartOrder();
        List<CopyTiming> old =
                IntStream.range(0, 20).mapToObj(i -> copy(0, 10 + 5 * i, 1)).toList();
        CopyTiming quick = copy(980, 10, 1);

        assertThat(order.pass(Stream.concat(Stream.of(quick), old.stream()).toList(), 1_000_000_000))
                .containsExactlyElementsOf(old);
        assertThat(order.pass(List.of(), 1_200_000_000)).containsExactly(quick);
    }

    @Test
    void weightsFollowTheKindsAndNotTheTier() {
        var weights = new KindWeights();
        double[] last = new double[2];
        for (int i = 0; i < 2_100; i++) {
            int kind = i % 2;
            var copy = copy(0, about(10) * (kind == 0 ? 1 : 20) * (i < 2_000 ? 1 : 3), 1);
            last[kind] = weights.weigh(new RequestTiming(i, 0, 0, true, kind, List.of(copy)));
        }

        assertThat(last[0]).isCloseTo(1, within(0.25));
        assertThat(last[1] / last[0]).isCloseTo(20, within(2.0));
    }

    /** A copy that finds one other at its backend, which ends after the wait. */
    private CopyTiming waiter(double wait, double after) {
        nowMillis += 1_000;
        departures.add(copy(0, wait, 1));
        return copy(0, wait + after, 2);
    }

    private CopyTiming copy(long start, double millis, int depth) {
        return copy(start, millis, depth, depth);
    }

    private CopyTiming copy(long start, double millis, int atBackend, int inPool) {
        return new CopyTiming(0, (nowMillis + start) * 1_000_000, (long) (millis * 1e6), Outcome.OK, atBackend, inPool);
    }

    private double about(double millis) {
        return millis * random.nextDouble(0.8, 1.2);
    }
}
