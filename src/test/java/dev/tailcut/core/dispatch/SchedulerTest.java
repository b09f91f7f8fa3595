package dev.tailcut.core.dispatch;

import static dev.tailcut.core.dispatch.Policy.CANCEL_ON_COMPLETE;
import static dev.tailcut.core.dispatch.Policy.HEDGE;
import static dev.tailcut.core.dispatch.Policy.NONE;
import static dev.tailcut.core.dispatch.Policy.NO_CANCEL;
import static dev.tailcut.core.dispatch.Policy.PARTIAL_FORK;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SchedulerTest {
    private final RecordingDriver driver = new RecordingDriver();
    private Scheduler<String> scheduler;

    @Test
    void aLoserHoldsItsSlotUnderNoCancel() {
        given(2, 1, Plan.of(NO_CANCEL, 2));
        submit("a", "b");

        assertThat(finish("a2")).isTrue();

        assertThat(driver.starts()).containsExactly("a1", "a2", "b1");
        assertThat(driver.cancelled).isEmpty();
        assertThat(driver.retired).isEmpty();
        assertThat(finish("a1")).isFalse();
        assertThat(driver.retired).containsExactly("a");
    }

    @Test
    void anAlwaysSpareRunsEvenAfterTheAnswer() {
        given(2, 1, Plan.of(NO_CANCEL, 2));
        submitOnce("post");
        submit("a", "b");

        finish("a1");

        assertThat(driver.starts()).containsExactly("post1", "a1", "a2");
    }

    @Test
    void anUntilAnsweredSpareGoesAheadOfLaterRequestsButNotPastTheAnswer() {
        given(2, 1, Plan.of(NO_CANCEL, 2).withSpares(Spares.UNTIL_ANSWERED));
        submitOnce("post");
        submit("a", "b", "c");

        finish("post1");
        finish("a1");
        finish("b1");

        assertThat(driver.starts()).containsExactly("post1", "a1", "a2", "b1", "c1");
    }

    @Test
    void anIdleOnlySpareYieldsToFirstCopiesAndThenGoesOldestFirst() {
        given(3, 1, Plan.of(NO_CANCEL, 2).withSpares(Spares.IDLE_ONLY));
        submitOnce("p");
        submitOnce("q");
        submit("a", "b");

        finish("p1");
        finish("q1");

        assertThat(driver.starts()).containsExactly("p1", "q1", "a1", "b1", "a2");
    }

    @Test
    void theWinnerCancelsTheOthersWhichKeepTheirSlotsUntilReleased() {
        given(3, 1, Plan.of(CANCEL_ON_COMPLETE, 3));
        submit("a");

        finish("a2");

        assertThat(driver.cancelled).extracting(RecordingDriver::name).containsExactlyInAnyOrder("a1", "a3");
        assertThat(scheduler.occupancy().busySlots()).isEqualTo(2);
    }

    @Test
    void aHedgeWaitsForItsTimerAndIgnoresOneThatFiresAfterTheAnswer() {
        given(4, 1, Plan.of(HEDGE, 2).withDelay(0.01));
        submit("a", "b");
        assertThat(driver.starts()).containsExactly("a1", "b1");

        finish("a1");
        driver.hedges.forEach(scheduler::hedgeDue);
        finish("b2");

        assertThat(driver.starts()).containsExactly("a1", "b1", "b2");
        assertThat(driver.cancelled).isEmpty();
    }

    @Test
    void aHedgeCancelsItsLoserWhenBackendsCancel() {
        given(2, 1, Plan.of(HEDGE, 2).withDelay(0.01).withBackendsCancel(true));
        submit("a");
        driver.hedges.forEach(scheduler::hedgeDue);

        finish("a2");

        assertThat(driver.cancelled).containsExactly(driver.copy("a1"));
    }

    @Test
    void aFailedFirstCopyDoesNotWaitForTheHedgeDelay() {
        given(2, 1, Plan.of(HEDGE, 2).withDelay(10));
        submit("a");

        fail("a1", Failure.ERROR_RESPONSE);

        assertThat(driver.starts()).containsExactly("a1", "a2");
    }

    @Test
    void aPartialForkRunsAtTheFirstQueuesToFreeAndLeavesTheRest() {
        given(3, 1, Plan.of(PARTIAL_FORK, 2).withFork(3));
        List.of("p", "q", "r").forEach(this::submitOnce);
        submit("a");

        finish("q1");
        finish("r1");
        finish("p1");

        assertThat(driver.starts()).containsExactly("p1", "q1", "r1", "a1", "a2");
        assertThat(backendsOf("a1", "a2")).isEqualTo(backendsOf("q1", "r1"));
    }

    @Test
    void twoCopiesNeverShareABackendAndABlockedSpareHoldsUpNobody() {
        given(2, 2, Plan.of(NO_CANCEL, 2).withPlacement(Placement.ROUND_ROBIN, false));
        List.of("p", "q", "r", "s").forEach(this::submitOnce);
        finish("p1");
        finish("r1");

        submit("a", "b");

        assertThat(driver.starts()).endsWith("a1", "b1");
        assertThat(backendsOf("a1", "b1")).containsOnly(0);
    }

    @Test
    void replicasAreClampedToTheHealthyBackends() {
        given(3, 4, Plan.of(NO_CANCEL, 3));
        scheduler.setHealthy(1, false);
        submit("a");

        finish("a1");
        finish("a2");

        assertThat(backendsOf("a1", "a2")).containsExactlyInAnyOrder(0, 2);
        assertThat(driver.retired).containsExactly("a");
    }

    @ParameterizedTest
    @EnumSource(Placement.class)
    void groupsKeepCopiesTogether(Placement placement) {
        for (Policy policy : List.of(CANCEL_ON_COMPLETE, PARTIAL_FORK)) {
            driver.started.clear();
            given(6, 100, Plan.of(policy, 3).withPlacement(placement, true));
            IntStream.range(0, 40).forEach(i -> submit("r" + i + "-"));

            assertThat(driver.started)
                    .hasSize(120)
                    .extracting(copy -> copy.backend() / 3)
                    .contains(0, 1);
            for (int i = 0; i < 40; i++) {
                assertThat(backendsOf("r" + i + "-1", "r" + i + "-2", "r" + i + "-3").stream()
                                .sorted()
                                .toList())
                        .isIn(List.of(0, 1, 2), List.of(3, 4, 5));
            }
        }
    }

    @Test
    void leastLoadedSpreadsEvenlyAndRoundRobinTakesTurns() {
        given(5, 10, Plan.of(NONE, 1));
        IntStream.range(0, 15).forEach(i -> submit("r"));
        for (int round = 0; round < 3; round++) {
            assertThat(driver.started.subList(5 * round, 5 * round + 5))
                    .extracting(Copy::backend)
                    .doesNotHaveDuplicates();
        }

        scheduler.steer(Plan.of(NONE, 1).withPlacement(Placement.ROUND_ROBIN, false), Hedging.OFF);
        IntStream.range(0, 7).forEach(i -> submit("r"));
        assertThat(driver.started.subList(15, 22)).extracting(Copy::backend).containsExactly(0, 1, 2, 3, 4, 0, 1);
    }

    @Test
    void aQueuedRequestFollowsThePlanInForceWhenItStarts() {
        given(2, 1, Plan.of(NO_CANCEL, 2));
        submit("a", "b", "c");

        scheduler.steer(Plan.of(NONE, 1), Hedging.OFF);
        finish("a1");
        finish("a2");

        assertThat(driver.starts()).containsExactly("a1", "a2", "b1", "c1");
    }

    @Test
    void aSafeRequestIsResentUntilEveryBackendHasFailedIt() {
        given(3, 1, Plan.of(NONE, 1));
        submit("a");

        List.of("a1", "a2", "a3").forEach(copy -> fail(copy, Failure.NO_RESPONSE));

        assertThat(backendsOf("a1", "a2", "a3")).doesNotHaveDuplicates();
        assertThat(driver.exhausted).containsExactly("a");
    }

    @Test
    void aRequestThatKillsBackendsIsNotSentToThemAll() {
        given(20, 1, Plan.of(NONE, 1));
        submit("a");

        List.of("a1", "a2", "a3", "a4").forEach(copy -> fail(copy, Failure.NO_RESPONSE));

        assertThat(driver.started).hasSize(4);
        assertThat(driver.exhausted).containsExactly("a");
    }

    @Test
    void anUnsafeRequestIsResentOnlyIfItNeverLeft() {
        given(3, 1, Plan.of(NO_CANCEL, 3));
        submitOnce("post");

        fail("post1", Failure.NOT_SENT);
        fail("post2", Failure.NO_RESPONSE);

        assertThat(driver.starts()).containsExactly("post1", "post2");
        assertThat(driver.exhausted).containsExactly("post");
    }

    @Test
    void anErrorResponseWaitsForItsSiblingAndIsNotRetried() {
        given(4, 1, Plan.of(NO_CANCEL, 2));
        submit("a");

        fail("a1", Failure.ERROR_RESPONSE);
        assertThat(driver.exhausted).isEmpty();
        fail("a2", Failure.NO_RESPONSE);

        assertThat(driver.started).hasSize(2);
        assertThat(driver.exhausted).containsExactly("a");
    }

    @Test
    void aFullQueueRefusesAndAWithdrawalMakesRoom() {
        scheduler = new Scheduler<>(1, 1, 1, Plan.of(NONE, 1), new SplittableRandom(1), driver);
        submit("a");
        var waiting = new Request<>("b", true);

        assertThat(scheduler.submit(waiting)).isTrue();
        assertThat(scheduler.submit(new Request<>("c", true))).isFalse();
        assertThat(scheduler.withdraw(waiting)).isTrue();
        assertThat(scheduler.submit(new Request<>("d", true))).isTrue();
        finish("a1");

        assertThat(driver.starts()).containsExactly("a1", "d1");
    }

    @Test
    void aSpentBudgetCostsTheCopyButNeverTheRequestOrItsRetry() {
        given(4, 1, Plan.of(NO_CANCEL, 2).withBudget(0.25));
        for (int i = 0; i < 400; i++) {
            int before = driver.started.size();
            submit("r" + i + "-");
            List.copyOf(driver.starts().subList(before, driver.started.size())).forEach(this::finish);
        }
        assertThat(driver.started.size()).isBetween(499, 501);

        scheduler.steer(Plan.of(NO_CANCEL, 2).withBudget(0), Hedging.OFF);
        submit("a");
        fail("a1", Failure.NO_RESPONSE);
        assertThat(driver.starts()).endsWith("a1", "a2");
    }

    @Test
    void idleOnlyCopiesKeepToTheRoomThatIsKnownButFirstCopiesDoNot() {
        given(2, 100, Plan.of(NO_CANCEL, 2).withSpares(Spares.IDLE_ONLY));
        scheduler.limitIdleCopies(2);

        submit("a", "b", "c", "d");

        assertThat(driver.starts()).containsExactly("a1", "a2", "b1", "b2", "c1", "d1");
    }

    @Test
    void aRequestThatIsKnownToWaitPassesTheQueueAndTakesNoSlot() {
        given(1, 1, Plan.of(NO_CANCEL, 2));
        submit("a", "b");

        scheduler.submit(Request.parked("poll"));
        finish("a1");
        finish("poll1");

        assertThat(driver.starts()).containsExactly("a1", "poll1", "b1");
        assertThat(scheduler.occupancy()).isEqualTo(new Occupancy(2, 0, 1, 1, 1, 1));
    }

    @Test
    void aParkedCopyFreesItsSlotButStillCountsInPlacementAndCanWin() {
        given(2, 1, Plan.of(Policy.HEDGE, 2).withDelay(5));
        submit("poll");

        scheduler.park(driver.copy("poll1"), 1);
        scheduler.hedgeDue(driver.copy("poll1").request());
        submitOnce("a");
        submitOnce("b");

        assertThat(driver.starts()).containsExactly("poll1", "a1", "b1");
        assertThat(driver.copy("b1").backend()).isEqualTo(driver.copy("poll1").backend());
        assertThat(finish("poll1")).isTrue();
        assertThat(scheduler.occupancy().busySlots()).isEqualTo(2);
    }

    @Test
    void backendsWithThousandsOfSlotsAreFilledEvenlyAndThenHeldToALimit() {
        given(3, 100_000, Plan.of(NONE, 1));
        IntStream.range(0, 600).forEach(i -> submit("r" + i + "-"));
        assertThat(driver.started).allMatch(copy -> copy.atBackend() <= 200);
        List.copyOf(driver.starts()).forEach(this::finish);

        IntStream.range(0, 3).forEach(backend -> scheduler.limit(backend, 1));
        scheduler.steer(Plan.of(NONE, 1), Hedging.OFF);
        submit("a", "b", "c", "d");

        assertThat(backendsOf("a1", "b1", "c1")).containsExactlyInAnyOrder(0, 1, 2);
        assertThat(scheduler.occupancy().queued()).isOne();
    }

    private void given(int backends, int slots, Plan plan) {
        scheduler = new Scheduler<>(backends, slots, 1000, plan, new SplittableRandom(1), driver);
    }

    private void submit(String... names) {
        for (String name : names) {
            scheduler.submit(new Request<>(name, true));
        }
    }

    private void submitOnce(String name) {
        scheduler.submit(new Request<>(name, false));
    }

    private boolean finish(String copy) {
        boolean won = scheduler.answered(driver.copy(copy));
        scheduler.release(driver.copy(copy), 1, true);
        return won;
    }

    private void fail(String copy, Failure failure) {
        scheduler.failed(driver.copy(copy), failure);
        scheduler.release(driver.copy(copy), 1, true);
    }

    private List<Integer> backendsOf(String... copies) {
        return List.of(copies).stream().map(copy -> driver.copy(copy).backend()).toList();
    }

    @Test
    void eachKindFollowsItsOwnPlanAndAnUnknownOneGetsOneCopy() {
        scheduler = new Scheduler<>(
                3,
                9,
                9,
                Plan.ofKinds(Map.of(1, Plan.of(NO_CANCEL, 2), 2, Plan.of(NO_CANCEL, 3))),
                new SplittableRandom(1),
                driver);

        List.of(1, 2, 5).forEach(kind -> scheduler.submit(new Request<>("k" + kind + "-", true).ofKind(kind)));

        assertThat(driver.starts()).containsExactly("k1-1", "k1-2", "k2-1", "k2-2", "k2-3", "k5-1");
    }

    @Test
    void sparesOfALongKindTakeAtMostAQuarterOfTheSlotsAndItsDebtStopsNoOtherKind() {
        Plan two = Plan.of(NO_CANCEL, 2).withSpares(Spares.IDLE_ONLY).withBudget(0.25);
        scheduler = new Scheduler<>(8, 1, 99, two.unreplicated(1), new SplittableRandom(1), driver);
        for (int i = 0; i < 400; i++) {
            scheduler.submit(new Request<>("warm" + i + "-", true).ofKind(i % 10 == 0 ? 1 : 0));
            scheduler.answered(driver.started.get(i));
            scheduler.release(driver.started.get(i), i % 10 == 0 ? 1 : 0.01, true);
        }
        driver.started.clear();
        scheduler.steer(Plan.ofKinds(Map.of(0, two, 1, two)), Hedging.OFF);

        List.of("a", "b", "c").forEach(name -> scheduler.submit(new Request<>(name, true).ofKind(1)));
        assertThat(driver.starts()).containsExactly("a1", "a2", "b1", "b2", "c1");

        scheduler.answered(driver.copy("a1"));
        scheduler.release(driver.copy("a2"), 1_000, true);
        scheduler.submit(new Request<>("d", true).ofKind(1));
        scheduler.submit(new Request<>("short", true));
        assertThat(driver.starts()).endsWith("d1", "short1", "short2");
    }
}
