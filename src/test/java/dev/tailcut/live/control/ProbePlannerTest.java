package dev.tailcut.live.control;

import static dev.tailcut.live.control.model.Samples.IDLE_COPIES;
import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Probing;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.planning.Objective;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProbePlannerTest {
    private static final Plan BUDGETED = ONE_COPY.withBudget(0.25);

    private final ProbePlanner planner = new ProbePlanner();

    @ParameterizedTest
    @CsvSource({"99.9, 0.09", "99, 0.09", "95, 0.075", "50, 0.05"})
    void probesStartSmallAndAimAtTheSlowRequests(double percent, double delay) {
        assertThat(probing(0, false)).isEqualTo(Probing.NONE);
        planner.review(IntStream.rangeClosed(1, 100)
                .mapToObj(millis -> request(0, millis / 1e3))
                .toList());

        Probing probing = planner.probing(BUDGETED, new Objective(percent), 0, false, 1_000);

        assertThat(probing.plan().delaySeconds()).isCloseTo(delay, within(0.0015));
        assertThat(probing.plan().spares()).isEqualTo(Spares.IDLE_ONLY);
        assertThat(probing.budget()).isEqualTo(0.03);
    }

    @Test
    void winsRaiseTheBudgetUntilTheModelHasEnoughPairs() {
        pairs(20, 0.06);

        assertThat(probing(149, false).budget()).isEqualTo(0.1);
        assertThat(probing(150, false).budget()).isEqualTo(0.03);
    }

    @Test
    void lossesLowerItToAHundredthOrLessWhereCopiesSlowEachOther() {
        pairs(40, 0.07);

        assertThat(probing(14, false).budget())
                .as("but not before a model can be had")
                .isEqualTo(0.03);
        assertThat(probing(40, false).budget()).isEqualTo(0.01);
        assertThat(probing(40, true).budget()).isEqualTo(0.002);
    }

    @Test
    void withNoBudgetTheFirstPairsAreGatheredFastOnceThereIsADelay() {
        pairs(9, 0.07);
        assertThat(planner.probing(ONE_COPY, Objective.P99, 0, false, 1_000)).isEqualTo(Probing.NONE);
        pairs(1, 0.07);
        assertThat(planner.probing(ONE_COPY, Objective.P99, 0, false, 1_000).budget())
                .isEqualTo(0.3);
    }

    @Test
    void thePlansOwnBudgetBoundsThem() {
        pairs(20, 0.01);

        assertThat(planner.probing(ONE_COPY.withBudget(0.02), Objective.P99, 0, false, 1_000)
                        .budget())
                .isEqualTo(0.02);
    }

    @Test
    void aHedgeThatStartsTooLateToGivePairsIsProbedUntilThereAreSome() {
        pairs(20, 0.07);
        Plan late = Plan.of(Policy.HEDGE, 2).withDelay(5).withBudget(0.25);

        assertThat(planner.probing(late, Objective.P99, 14, false, 14).plan().delaySeconds())
                .isLessThan(1);
        assertThat(planner.probing(late, Objective.P99, 15, false, 14)).isEqualTo(Probing.NONE);
        assertThat(planner.probing(late.withDelay(0.001), Objective.P99, 14, false, 14))
                .isEqualTo(Probing.NONE);
    }

    @Test
    void aPlanThatCancelsAlwaysNeedsProbes() {
        assertThat(planner.probing(IDLE_COPIES, Objective.P99, 0, false, 1_000)).isEqualTo(Probing.NONE);

        Probing probing =
                planner.probing(Plan.of(Policy.CANCEL_ON_COMPLETE, 3).withBudget(0.25), Objective.P99, 0, false, 1_000);
        assertThat(probing.plan().abortsLosers()).isFalse();
        assertThat(probing.plan().replicas()).isEqualTo(3);
        assertThat(List.of(probing.share(), probing.budget())).containsExactly(0.05, 0.05);
    }

    @Test
    void inLightTrafficTheFirstPairsHaveALargerBudgetAndTheSameAim() {
        planner.review(IntStream.rangeClosed(1, 100)
                .mapToObj(millis -> request(0, millis / 1e3))
                .toList());

        Probing light = planner.probing(BUDGETED, Objective.P99, 14, false, 25);

        assertThat(light.budget()).isEqualTo(0.16);
        assertThat(light.plan().delaySeconds()).isCloseTo(0.09, within(0.0015));
        assertThat(planner.probing(BUDGETED, Objective.P99, 14, false, 1).budget())
                .isEqualTo(0.2);
        assertThat(planner.probing(BUDGETED, Objective.P99, 15, false, 12.5).budget())
                .isEqualTo(0.03);
    }

    @Test
    void lossesTakeThatLargerBudgetAway() {
        pairs(10, 0.07);
        assertThat(planner.probing(BUDGETED, Objective.P99, 10, false, 1).budget())
                .isBetween(0.06, 0.08);

        pairs(10, 0.07);
        assertThat(planner.probing(BUDGETED, Objective.P99, 10, false, 1).budget())
                .isEqualTo(0.03);
    }

    private Probing probing(int pairs, boolean contention) {
        return planner.probing(BUDGETED, Objective.P99, pairs, contention, 1_000);
    }

    /** The first copy takes 100 ms, and the second starts after 10. */
    private void pairs(int count, double secondSeconds) {
        var copies = List.of(
                new CopyTiming(0, 0, nanos(0.1), Outcome.OK, 1, 1),
                new CopyTiming(1, nanos(0.01), nanos(secondSeconds), Outcome.OK, 1, 2));
        planner.review(Collections.nCopies(count, new RequestTiming(0, 0, 0, true, copies)));
    }
}
