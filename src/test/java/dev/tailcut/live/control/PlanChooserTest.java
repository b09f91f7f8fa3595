package dev.tailcut.live.control;

import static dev.tailcut.live.control.model.Samples.IDLE_COPIES;
import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.model;
import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.prediction;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.planning.Prediction;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanChooserTest {
    private static final Plan HEDGE = Plan.of(Policy.HEDGE, 2).withDelay(0.01);

    private final PlanChooser chooser = new PlanChooser(VirtualLoop.settings(1, "placement: least-loaded"));

    @Test
    void aLargeGainIsTakenAtOnce() {
        assertThat(choose(ONE_COPY, 0, prediction(HEDGE, 0.07, 0.011))).isEqualTo(HEDGE);
    }

    @Test
    void aSmallGainNeedsTwoConsecutiveSearches() {
        assertThat(choose(ONE_COPY, 0, prediction(HEDGE, 0.08, 0.011))).isEqualTo(ONE_COPY);
        assertThat(choose(ONE_COPY, 1, prediction(HEDGE, 0.1, 0.011))).isEqualTo(ONE_COPY);
        assertThat(choose(ONE_COPY, 2, prediction(HEDGE, 0.08, 0.011))).isEqualTo(ONE_COPY);
        assertThat(choose(ONE_COPY, 3, prediction(HEDGE, 0.08, 0.011))).isEqualTo(HEDGE);
    }

    @ParameterizedTest
    @CsvSource({
        "0.0490, 0.0200, false", // Within the noise of a search.
        "0.0480, 0.0200, true",
        "0.0500, 0.0170, false", // As good, but hardly cheaper where work is nearly free.
        "0.0500, 0.0110, true",
        "0.0523, 0.0110, false" // Cheaper, but worse.
    })
    void aPlanStaysUnlessAnotherIsClearlyBetterOrCheaper(double seconds, double cost, boolean switches) {
        chooser.conditionsChanged(0);

        Plan next = choose(IDLE_COPIES, 0, prediction(IDLE_COPIES, 0.05, 0.02), prediction(HEDGE, seconds, cost));

        assertThat(next).isEqualTo(switches ? HEDGE : IDLE_COPIES);
    }

    @ParameterizedTest
    @CsvSource({"0.0993, true", "0.098, false"})
    void cheapCopiesAreDroppedOnlyIfTheyGainNothing(double seconds, boolean dropped) {
        chooser.conditionsChanged(0);

        assertThat(choose(HEDGE, 0, prediction(HEDGE, seconds, 0.0101))).isEqualTo(dropped ? ONE_COPY : HEDGE);
    }

    @ParameterizedTest
    @CsvSource({"0.030, false", "0.026, true"})
    void theModelsPlanReplacesTheAdaptiveHedgeOnlyIfItIsPredictedToBeBetter(double seconds, boolean replaces) {
        Plan adaptive = ONE_COPY.adaptive();
        chooser.conditionsChanged(0);

        assertThat(choose(adaptive, 0, prediction(adaptive, 0.03, 0.011), prediction(HEDGE, seconds, 0.011)))
                .isEqualTo(replaces ? HEDGE : adaptive);
    }

    @Test
    void smallSwitchesComeEverFurtherApart() {
        List<Integer> switches = IntStream.range(0, 1_700)
                .filter(second ->
                        choose(ONE_COPY, second, prediction(HEDGE, 0.08, 0.011)).equals(HEDGE))
                .boxed()
                .toList();

        assertThat(switches).containsExactly(1, 21, 101, 421, 1_021, 1_621);
    }

    @ParameterizedTest
    @CsvSource({
        "0.023, 0.0125, true", // Nearly all of the gain, for far less work.
        "0.027, 0.0125, false"
    })
    void underABudgetTheLastOfALargeGainIsNotWorthMuchWork(double seconds, double dearCost, boolean cheapWins) {
        Plan cheap = HEDGE.withDelay(0.02).withBudget(0.25);
        Plan dear = HEDGE.withBudget(0.25);

        assertThat(chooseUnderBudget(prediction(dear, 0.02, dearCost), prediction(cheap, seconds, 0.0105)))
                .isEqualTo(cheapWins ? cheap : dear);
    }

    @ParameterizedTest
    @CsvSource({"0.084, 1", "0.080, 2"})
    void underABudgetTheGainMustBeWorthTheWork(double seconds, int replicas) {
        assertThat(chooseUnderBudget(prediction(HEDGE.withBudget(0.25), seconds, 0.012))
                        .replicas())
                .isEqualTo(replicas);
    }

    private static Plan chooseUnderBudget(Prediction... others) {
        var budgeted = new PlanChooser(VirtualLoop.settings(1, "budget: 25%; placement: least-loaded"));
        Plan single = ONE_COPY.withBudget(0.25);
        budgeted.conditionsChanged(0);
        Prediction[] all = Stream.concat(Stream.of(prediction(single, 0.1, 0.01)), Stream.of(others))
                .toArray(Prediction[]::new);
        return budgeted.choose(model(all), single, 0).plan();
    }

    /** One copy is predicted to take 100 ms. */
    private Plan choose(Plan current, int second, Prediction... others) {
        Prediction[] all = Stream.concat(Stream.of(prediction(ONE_COPY, 0.1, 0.01)), Stream.of(others))
                .toArray(Prediction[]::new);
        return chooser.choose(model(all), current, nanos(second)).plan();
    }
}
