package dev.tailcut.model.planning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.search.Sizing;
import dev.tailcut.model.planning.search.Slo;
import dev.tailcut.model.simulation.Effort;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SizingTest {
    private static final String TIER = "backends: 12; arrivals: {type: poisson, rate: 10}; ";

    @ParameterizedTest
    @CsvSource({"p85, 15", "p95, 18", "p99.5, 33"})
    void theQuickEstimateForChangingSpeedsIsTheAlgorithmAsPrinted(String percentile, int backends) {
        Case tier = Case.example("changing-speeds", "slo: " + percentile + "=15s");

        assertThat(sizing(tier, Solver.EXACT)
                        .fewest(tier.plan(), Sizing.MAX_BACKENDS)
                        .orElseThrow()
                        .backends())
                .isEqualTo(backends);
    }

    @Test
    void simulationShowsThatNoNumberMeetsTheTightestTargetForChangingSpeeds() {
        assertThat(find(Case.example("changing-speeds", "slo: p99.5=15s")).best())
                .isNull();
    }

    @Test
    void slowChangesOfSpeedAreAMixtureOfSteadyQueues() {
        Case tier = Case.of("backends: 200; discipline: processor-sharing; policy: none; placement: random; "
                + "arrivals: {type: poisson, rate: 100}; service: {type: exponential, mean: 1}; "
                + "speeds: {values: [1, 3], generator: [[-0.001, 0.001], [0.001, -0.001]]}");

        assertThat(tier.simulated().latency().mean()).isCloseTo((1 / 0.5 + 1 / 2.5) / 2, withinPercentage(5));
    }

    @ParameterizedTest
    @ValueSource(strings = {"fcfs", "processor-sharing"})
    @Slow
    void quickChangesOfSpeedAreTheMeanSpeedEvenIfOneIsAStop(String discipline) {
        Case tier = Case.of("backends: 1; discipline: " + discipline + "; policy: none; "
                + "arrivals: {type: poisson, rate: 0.5}; service: {type: exponential, mean: 1}; "
                + "speeds: {values: [0, 4], generator: [[-40, 40], [40, -40]]}");

        assertThat(tier.simulated().latency().mean()).isCloseTo(1 / 1.5, withinPercentage(5));
    }

    @Test
    void theWorkloadTailOfOneSteadyServerIsThatOfItsQueue() {
        Case tier = Case.of("backends: 1; discipline: processor-sharing; policy: none; "
                + "arrivals: {type: poisson, rate: 0.9}; service: {type: exponential, mean: 1}; "
                + "speeds: {values: [1, 1], generator: [[-1, 1], [1, -1]]}");

        assertThat(tier.formulas())
                .filteredOn(formula -> formula.of().equals("workload-p99"))
                .singleElement()
                .satisfies(tail -> assertThat(tail.value()).isCloseTo(Math.log(100) / 0.1, withinPercentage(2)));
    }

    @ParameterizedTest
    @CsvSource({"'{type: poisson, rate: 1.2}', 10", "'{type: bursty, rate: 1.2, scv: 10, decay: 0.9}', 16"})
    void onlyReplicationMeetsTheTightestTargetOfTheParallelJobsPaper(String arrivals, int nodes) {
        Sizing.Result result = find(Case.example("parallel-jobs", "slo: p95=3.5s; arrivals: " + arrivals));

        assertThat(result.best().backends()).isEqualTo(nodes);
        assertThat(result.unreplicated()).isNull();
    }

    @Test
    void oneBackendIsTriedAndATieGoesToTheMoreReliablePlan() {
        assertThat(find(Case.example("parallel-jobs", "slo: p95=10s").atRate(0.01))
                        .best()
                        .backends())
                .isOne();
        assertThat(find(Case.example("parallel-jobs", "slo: p95=10s").atRate(0.3))
                        .best()
                        .reliability())
                .isGreaterThan(0.99);
        assertThat(find(Case.example("parallel-jobs", "slo: 'p95=10s,reliability=99%'"))
                        .unreplicated())
                .isNull();
    }

    /** M/M/c at 10 erlangs: the mean is 1.68 s with 11 servers, 1.22 s with 12 and 1.10 s with 13. */
    @ParameterizedTest
    @CsvSource({"mean=2s, 11", "mean=1.25s, 12", "mean=1.2s, 13", "'mean=2s,sd=1.05s', 13", "'mean=2s,p99=5.2s', 12"})
    void everyTargetMustHold(String slo, int backends) {
        Case tier = Case.of(TIER + "policy: none; service: {type: exponential, mean: 1}; slo: '" + slo + "'");

        assertThat(find(tier).best().backends()).isEqualTo(backends);
    }

    @Test
    @Slow
    void theAnswerMeetsTheTargetAndOneFewerDoesNotUnderAnyPlan() {
        Case tier = Case.of(TIER + "max-replicas: 2; service: {type: lognormal, mean: 1, scv: 4}; slo: p99=5s");
        Sizing.Result result = find(tier);
        Sizing sizing = sizing(tier, Solver.AUTO);

        assertThat(result.unreplicated()).isNull();
        assertThat(result.best().prediction().value(Objective.P99)).isLessThanOrEqualTo(5);
        for (Plan plan : sizing.candidates(tier.scenario().plans())) {
            assertThat(sizing.predictor()
                            .predict(sizing.tier(result.best().backends() - 1), plan)
                            .value(Objective.P99))
                    .as(plan.label())
                    .isGreaterThan(5);
        }
    }

    private static Sizing.Result find(Case tier) {
        return sizing(tier, Solver.AUTO).find(tier.scenario().plans());
    }

    private static Sizing sizing(Case tier, Solver solver) {
        Slo slo = tier.scenario().slo();
        var predictor = new Predictor(
                solver, ComputeBudget.SEARCH.withEffort(Effort.exactly(200_000)), 1, Objective.P99, slo.percents());
        return new Sizing(tier.workload(), slo, predictor, Effort.exactly(30_000), 0, step -> {});
    }
}
