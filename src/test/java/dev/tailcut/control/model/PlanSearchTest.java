package dev.tailcut.control.model;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;
import dev.tailcut.dispatch.Spares;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import dev.tailcut.planning.Solver;
import dev.tailcut.planning.search.PlanSpace;
import dev.tailcut.planning.search.Slo;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.Che;
import dev.tailcut.stochastic.arrivals.Poisson;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanSearchTest {
    @ParameterizedTest
    @CsvSource({"0.46, always, true", "0.485, always, false", "0.9, idle-only, true"})
    void copiesThatQueueAreNotChosenNearSaturation(double load, String spares, boolean finalist) {
        Plan plan = Plan.of(Policy.NO_CANCEL, 2).withSpares(spares.equals("always") ? Spares.ALWAYS : Spares.IDLE_ONLY);
        var settings = new ModelSettings(PlanSpace.only(plan), Objective.P99, Slo.NONE, Solver.SIMULATION, false, true);
        Workload workload = new Workload(12, 1, new Poisson(1), Che.erlang(8, 0.01)).atLoad(load);

        PlanSearch.Result result = new PlanSearch(settings, workload, 0, 10_000, false, 1).all(plan);

        assertThat(result.candidates()).allMatch(Prediction.Stable.class::isInstance);
        assertThat(result.finalists().contains(plan)).isEqualTo(finalist);
    }
}
