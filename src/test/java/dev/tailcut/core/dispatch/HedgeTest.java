package dev.tailcut.core.dispatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The adaptive hedge, on four backends whose requests usually take 10 ms. */
class HedgeTest {
    private static final double USUAL = 0.01;
    private static final Plan ONE_COPY = Plan.of(Policy.NONE, 1);

    private final RecordingDriver driver = new RecordingDriver();
    private final Scheduler<String> scheduler =
            new Scheduler<>(4, 100, 1_000, ONE_COPY.adaptive(), new SplittableRandom(1), driver);

    @Test
    void itBeginsAtAKindsTenthAnswer() {
        answerInTime(10);
        assertThat(driver.hedges).isEmpty();

        answerInTime(1);
        submit(new Request<>("of another kind", true).ofKind(1));

        assertThat(driver.hedgeDelays)
                .singleElement()
                .satisfies(delay -> assertThat(delay).isCloseTo(USUAL, withinPercentage(7)));
        assertThat(scheduler.notCopied()).isEqualTo(Map.of(NotCopied.TOO_FEW_ANSWERS, 10L, NotCopied.IN_TIME, 1L));
    }

    @Test
    void itsLosersRunOnEvenWhereBackendsCancel() {
        scheduler.steer(ONE_COPY.withBackendsCancel(true), Hedging.FULL);
        answerInTime(10);

        assertThat(race(1, USUAL)).isTrue();
        assertThat(driver.cancelled).isEmpty();
    }

    @Test
    void beatingALoserThatIsClosedIsAWinToo() {
        answerInTime(100);
        Copy<String> first = submit(new Request<>("stream", true).closingLosers());
        driver.nowSeconds += USUAL;
        scheduler.hedgeDue(first.request());

        end(newest(), USUAL);
        scheduler.release(first, 2 * USUAL, false);

        assertThat(driver.cancelled).containsExactly(first);
        assertThat(record().hedgeShare()).isEqualTo(0.15);
    }

    @Test
    void winsRaiseItsShareAndLossesLowerItWithinItsBounds() {
        answerInTime(100);
        IntStream.range(0, 3).forEach(i -> race(0.1, USUAL));
        assertThat(record().hedgeShare()).isEqualTo(0.15);

        for (int i = 0; i < 400; i++) {
            answerInTime(100);
            race(1.5 * USUAL, USUAL);
        }
        assertThat(record().hedgeShare()).isEqualTo(0.01);
        assertThat(record().losing()).isTrue();
    }

    @Test
    void slowRequestsThatAreSlowEverywhereTakeNoMoreThanTheLeastShareOfTheTime() {
        int copies = 0;
        for (int i = 0; i < 1_000; i++) {
            answerInTime(19);
            copies += race(20 * USUAL, 20 * USUAL) ? 1 : 0;
        }

        assertThat(copies * 20.0 / (1_000 * 39)).isBetween(0.005, 0.013);
        assertThat(scheduler.notCopied()).containsKey(NotCopied.FEW_WINS);
    }

    @Test
    void rescuingOneHangDoesNotExcuseTheLossesThatFollow() {
        answerInTime(2_000);
        race(10, USUAL);
        answerInTime(2_000);

        int losses = 0;
        for (int i = 0; i < 1_000 && losses < 25; i++) {
            losses += race(20 * USUAL, 20 * USUAL) ? 1 : 0;
            answerInTime(100);
        }

        assertThat(losses).isEqualTo(25);
        assertThat(record().losing()).isTrue();
    }

    @Test
    void anUnluckySecondCopyDoesNotCostTheNextStragglerItsCopy() {
        answerInTime(100);
        race(0.3, USUAL);
        race(0.3, 0.5);

        assertThat(race(0.3, USUAL)).isTrue();
    }

    @Test
    void aStallOfTheWholeTierStartsOnlyAFewCopies() {
        answerInTime(100);
        List<Copy<String>> stuck = Stream.generate(this::submit).limit(50).toList();

        for (double age = USUAL; age < 5; age *= 2) {
            driver.nowSeconds += age;
            stuck.forEach(copy -> scheduler.hedgeDue(copy.request()));
        }

        assertThat(driver.started).filteredOn(copy -> copy.extra).hasSizeBetween(5, 6);
    }

    @Test
    void whileOthersAreAnsweredEveryRequestOfAPausedBackendIsRescued() {
        answerInTime(100);
        List<Copy<String>> stuck = Stream.generate(this::submit).limit(20).toList();

        for (int answers = 1; answers <= 16; answers *= 2) {
            answerInTime(answers);
            stuck.forEach(copy -> scheduler.hedgeDue(copy.request()));
        }

        assertThat(driver.started).filteredOn(copy -> copy.extra).hasSize(20);
    }

    @ParameterizedTest
    @CsvSource({"2, 5, true", "3, 5, false", "3, 20, true"})
    void noCopyStartsWhileMostAnswersAreNearlyAsSlow(int slowAnswers, int ageInUsualTimes, boolean copied) {
        answerInTime(100);
        IntStream.range(0, slowAnswers).forEach(i -> end(submit(), 4 * USUAL));

        Copy<String> first = submit();
        driver.nowSeconds += ageInUsualTimes * USUAL;
        scheduler.hedgeDue(first.request());
        end(first, 0.3);

        assertThat(newest() != first).isEqualTo(copied);
        assertThat(scheduler.notCopied().containsKey(NotCopied.ALL_SLOW)).isEqualTo(!copied);
    }

    @Test
    void aPlansRefusedHedgeIsTriedAgainAtTwiceTheAge() {
        scheduler.steer(Plan.of(Policy.HEDGE, 2).withDelay(0.02).withBudget(0.25), Hedging.OFF);
        Copy<String> first = submit();
        driver.nowSeconds = 0.02;
        scheduler.hedgeDue(first.request());
        assertThat(driver.started).hasSize(1);
        assertThat(driver.hedgeDelays).containsExactly(0.02, 0.02);

        answerInTime(2);
        scheduler.hedgeDue(first.request());

        assertThat(newest().request()).isSameAs(first.request());
        assertThat(newest().number()).isEqualTo(2);
    }

    @ParameterizedTest
    @EnumSource(names = {"NONE", "NO_CANCEL", "PARTIAL_FORK"})
    void aVerySlowRequestIsRescuedUnderAPlanOfOneCopy(Policy policy) {
        scheduler.steer(Plan.of(policy, 1).withFork(3).withPlacement(Placement.RANDOM, true), Hedging.RESCUE);
        answerInTime(100);
        assertThat(driver.started).hasSize(100);

        assertThat(race(1, USUAL)).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"OFF, 0.25, PLAN", "PAUSED, 0.25, PROXY_BUSY", "OFF, 0, BUDGET", "FULL, 0, BUDGET"})
    void aPlanAHoldOrTheBudgetLeavesItsWord(Hedging hedging, double budget, NotCopied why) {
        answerInTime(10);
        scheduler.steer(ONE_COPY.withBudget(budget), hedging);

        assertThat(race(1, USUAL)).isFalse();
        assertThat(record().notCopied()).containsEntry(why, 1L);
    }

    @Test
    void aCopyThatMeetsAPauseIsOneLossAndNoSignOfALargeRequest() {
        answerInTime(100);
        race(USUAL, 100 * USUAL);

        assertThat(record().hedgeShare()).isCloseTo(0.08, withinPercentage(1));
        assertThat(race(1, USUAL)).isTrue();
    }

    /** A copy that met a pause has left a debt of 100 usual times, which 400 requests would repay. */
    @Test
    void aLateRequestBorrowsFromTheBudgetAfterATenthOfItsDebt() {
        scheduler.steer(ONE_COPY.withBudget(0.25), Hedging.FULL);
        answerInTime(10);
        race(USUAL, 100 * USUAL);

        assertThat(waitForACopy(100)).isCloseTo(10, withinPercentage(20));
    }

    @Test
    void noWaitBorrowsMoreThanTheBudgetWillRepay() {
        scheduler.steer(ONE_COPY.withBudget(0.05), Hedging.FULL);
        answerInTime(10);
        race(1.5 * USUAL, 300 * USUAL);

        assertThat(waitForACopy(1_000)).isGreaterThan(1_000);
    }

    @Test
    void theTierAndTheRequestLeaveTheirWords() {
        answerInTime(10);
        end(submit(Request.uncopied("a", true, NotCopied.STICKY)), USUAL);
        end(submit(new Request<>("b", false)), USUAL);
        scheduler.resize(Bounds.of(1, 10));
        List<Copy<String>> full = Stream.generate(this::submit).limit(4).toList();
        driver.nowSeconds += 1;
        scheduler.hedgeDue(full.get(0).request());
        full.forEach(copy -> end(copy, 1));
        IntStream.range(1, 4).forEach(backend -> scheduler.setHealthy(backend, false));
        answerInTime(1);

        assertThat(scheduler.notCopied())
                .containsAllEntriesOf(Map.of(
                        NotCopied.STICKY,
                        1L,
                        NotCopied.NOT_ALLOWED,
                        1L,
                        NotCopied.NO_SLOT,
                        1L,
                        NotCopied.ONE_BACKEND,
                        1L));
    }

    @Test
    void aReusedNumberKeepsNothingOfTheOldKindButThePoolKeepsItsCounts() {
        answerInTime(100);

        scheduler.restartKind(0, Collections.nCopies(20, 0.5));

        assertThat(record().medianSeconds()).isCloseTo(0.5, withinPercentage(7));
        assertThat(record().hedgeDelaySeconds()).isCloseTo(0.5, withinPercentage(7));
        assertThat(record().notCopied()).isEmpty();
        assertThat(scheduler.notCopied()).containsEntry(NotCopied.IN_TIME, 90L);
    }

    @ParameterizedTest
    @CsvSource({"RESCUE, 95", "OFF, 100"})
    void aSteeredPlanThatCancelsLetsAFewLosersFinish(Hedging hedging, int cancelled) {
        scheduler.steer(Plan.of(Policy.CANCEL_ON_COMPLETE, 2), hedging);
        for (int i = 0; i < 100; i++) {
            Copy<String> second = submit();
            end(second, USUAL);
            end(second.previous, USUAL);
        }

        assertThat(driver.cancelled).hasSize(cancelled);
    }

    /** Returns how many usual times a stuck request waits for its copy, while others are answered. */
    private int waitForACopy(int most) {
        Copy<String> stuck = submit();
        int waited = 1;
        for (; waited <= most; waited++) {
            answerInTime(1);
            scheduler.hedgeDue(stuck.request());
            if (stuck.request().newestCopy != stuck) {
                break;
            }
        }
        return waited;
    }

    private KindRecord record() {
        return scheduler.kindRecords().get(0);
    }

    private void answerInTime(int requests) {
        for (int i = 0; i < requests; i++) {
            Copy<String> copy = submit();
            driver.nowSeconds += USUAL;
            end(copy, USUAL);
        }
    }

    /** Runs a request whose copies take the given times. Returns whether the second started when it was first due. */
    private boolean race(double firstSeconds, double secondSeconds) {
        Copy<String> first = submit();
        driver.nowSeconds += USUAL;
        scheduler.hedgeDue(first.request());
        Copy<String> second = newest();
        if (second != first && USUAL + secondSeconds < firstSeconds) {
            end(second, secondSeconds);
        }
        end(first, firstSeconds);
        end(second, secondSeconds);
        return second != first;
    }

    private Copy<String> submit() {
        return submit(new Request<>("r", true));
    }

    private Copy<String> submit(Request<String> request) {
        scheduler.submit(request);
        return newest();
    }

    private Copy<String> newest() {
        return driver.started.get(driver.started.size() - 1);
    }

    private void end(Copy<String> copy, double seconds) {
        scheduler.answered(copy);
        scheduler.release(copy, seconds, true);
    }
}
