package dev.tailcut.live.control.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.planning.search.Slo;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanSearchTest {
    @ParameterizedTest
    @CsvSource({"0.46, always, true", "0.485, always, false", "0.9, idle-only, true"})
    void copiesThatQueueAreNotChosenNearSaturation(double load, String spares, boolean finalist) {
        Plan plan = Plan.of(Policy.NO_CANCEL, 2).withSpares(spares.equals("always") ? Spares.ALWAYS : Spares.IDLE_ONLY);
        var settings =
                new ModelSettings(PlanSpace.only(plan), Objective.P99, Slo.NONE, Solver.SIMULATION, false, true, false);
        Workload workload = new Workload(12, 1, new Poisson(1), Che.erlang(8, 0.01)).atLoad(load);

        PlanSearch.Result result = new PlanSearch(settings, workload, 0, 10_000, Set.of(), false, 1).all(plan);

        assertThat(result.candidates()).allMatch(Prediction.Stable.class::isInstance);
        assertThat(result.finalists().contains(plan)).isEqualTo(finalist);
    }

    @Test
    void theOtherCandidatesKeepTheirPlacesBesideAPlanThatIsPredictedAnew() {
        Plan inForce = Samples.IDLE_COPIES;
        FittedModel previous = Samples.model(
                Samples.prediction(inForce, 0.002, 0.002),
                Samples.prediction(Samples.QUEUEING_COPIES, 0.003, 0.004),
                Samples.prediction(Samples.ONE_COPY, 0.5, 0.001));

        List<Prediction> renewed = renew(previous, inForce);

        double p99 = renewed.get(0).value(Objective.P99);
        assertThat(p99).isGreaterThan(0.01);
        assertThat(renewed.get(1).value(Objective.P99)).isCloseTo(1.5 * p99, within(1e-9));
        assertThat(renewed.get(2).value(Objective.P99)).isEqualTo(0.5);
        assertThat(renewed.get(2).cost()).isCloseTo(renewed.get(0).cost() / 2, within(1e-9));
    }

    @Test
    void oneCopyIsPredictedAgainBeforeItIsListedAsBetterThanThePlanInForce() {
        Plan inForce = Samples.IDLE_COPIES;
        FittedModel previous = Samples.model(
                Samples.prediction(inForce, 0.002, 0.002), Samples.prediction(Samples.ONE_COPY, 0.004, 0.001));

        List<Prediction> renewed = renew(previous, inForce);

        assertThat(renewed.get(1).value(Objective.P99))
                .isGreaterThan(renewed.get(0).value(Objective.P99));
    }

    private static List<Prediction> renew(FittedModel previous, Plan inForce) {
        var settings = new ModelSettings(
                PlanSpace.only(inForce), Objective.P99, Slo.NONE, Solver.SIMULATION, false, true, true);
        return new PlanSearch(settings, previous.workload(), 0, 100, Set.of(), false, 1)
                .renew(previous.search(), inForce)
                .candidates();
    }
}
