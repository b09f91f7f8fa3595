package dev.tailcut.model.planning;

import static dev.tailcut.core.dispatch.Policy.CANCEL_ON_COMPLETE;
import static dev.tailcut.core.dispatch.Policy.HEDGE;
import static dev.tailcut.core.dispatch.Policy.NONE;
import static dev.tailcut.core.dispatch.Policy.NO_CANCEL;
import static dev.tailcut.core.dispatch.Policy.PARTIAL_FORK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.planning.search.Threshold;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import dev.tailcut.model.stochastic.PhaseType;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.MapArrivals;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.testbed.TierPreset;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class PredictorTest {
    private static final Predictor EXACT = predictor(Solver.EXACT, 1);
    private static final Predictor SIMULATION = predictor(Solver.SIMULATION, 1);
    private static final Service EXPONENTIAL = Che.erlang(1, 1);

    static IntStream seeds() {
        return IntStream.range(0, 40);
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    @Slow
    void theSolverAndTheSimulatorAgreeOnRandomScenarios(int seed) {
        var random = new Random(seed * 7919L);
        int replicas = random.nextInt(1, 4);
        boolean cancels = random.nextInt(4) == 0;
        int backends = cancels ? replicas * random.nextInt(1, 3) : random.nextInt(replicas, 7);
        Plan plan = Plan.of(cancels ? CANCEL_ON_COMPLETE : NO_CANCEL, replicas);
        Workload workload = new Workload(backends, 1, randomArrivals(random), randomService(random))
                .atLoad(random.nextDouble(0.1, 0.75) / replicas);

        var exact = (Prediction.Stable) EXACT.predict(workload, plan);
        var simulated = (Prediction.Stable) SIMULATION.predict(workload, plan);

        for (Objective objective : List.of(Objective.MEAN, new Objective(50.0), new Objective(90.0), Objective.P99)) {
            double allowed = 2.5 * simulated.margin(objective) + 0.002 * exact.value(objective);
            assertThat(simulated.value(objective))
                    .as(objective.label())
                    .isCloseTo(exact.value(objective), within(allowed));
            assertThat(allowed).as("the check is sharp").isLessThan(0.15 * exact.value(objective));
        }
        assertThat(simulated.cost()).isCloseTo(exact.cost(), withinPercentage(1.5));
        assertThat(simulated.waitProbability()).isCloseTo(exact.waitProbability(), within(0.01));
    }

    @Test
    void oneExponentialServerHasItsClosedForm() {
        var prediction =
                (Prediction.Stable) EXACT.predict(new Workload(1, 1, new Poisson(0.99), EXPONENTIAL), Plan.of(NONE, 1));

        assertThat(prediction.latency().mean()).isCloseTo(100, withinPercentage(1e-3));
        assertThat(prediction.latency().percentile(99.9)).isCloseTo(100 * Math.log(1000), withinPercentage(1e-3));
    }

    @Test
    @Slow
    void aPartialForkToEveryQueueIsOneFastServerAndToOneIsManySlowOnes() {
        var workload = new Workload(4, 1, new Poisson(2), EXPONENTIAL);

        assertThat(SIMULATION.predict(workload, Plan.of(PARTIAL_FORK, 4)).value(Objective.MEAN))
                .isCloseTo(1 / (4.0 - 2), withinPercentage(2));
        assertThat(SIMULATION.predict(workload, Plan.of(PARTIAL_FORK, 1)).value(Objective.MEAN))
                .isCloseTo(1 / (1 - 0.5), withinPercentage(2));
        assertThat(SIMULATION
                        .predict(workload, Plan.of(PARTIAL_FORK, 2).withPlacement(Placement.RANDOM, true))
                        .value(Objective.MEAN))
                .isCloseTo(1 / (2.0 - 1), withinPercentage(2));
        assertThat(SIMULATION
                        .predict(workload, Plan.of(PARTIAL_FORK, 1).withFork(4))
                        .value(Objective.MEAN))
                .isCloseTo(EXACT.predict(workload, Plan.of(NONE, 1)).value(Objective.MEAN), withinPercentage(2));
    }

    @ParameterizedTest
    @EnumSource(names = {"EXACT", "SIMULATION"})
    void resultsDoNotDependOnTheUnitOfTime(Solver solver) {
        double[] scaled = new double[3];
        double[] units = {1, 1e-9, 1e7};
        for (int i = 0; i < units.length; i++) {
            var workload = new Workload(5, 1, new Bursty(1 / units[i], 4, 0.5), Che.hyperexponential(units[i], 5));
            scaled[i] = predictor(solver, 1)
                            .predict(workload, Plan.of(NO_CANCEL, 2))
                            .value(Objective.P99)
                    / units[i];
        }

        assertThat(scaled).containsOnly(new double[] {scaled[0]}, within(1e-6 * scaled[0]));
    }

    @ParameterizedTest
    @EnumSource(Solver.class)
    void anUnstablePlanSaysWhereItWouldBeStable(Solver solver) {
        var workload = new Workload(6, 1, new Poisson(1), Che.erlang(2, 1));

        var noCancel = (Prediction.Unstable) predictor(solver, 1).predict(workload.atLoad(0.5), Plan.of(NO_CANCEL, 2));
        var cancel = (Prediction.Unstable)
                predictor(solver, 1).predict(workload.atLoad(0.9), Plan.of(CANCEL_ON_COMPLETE, 2));

        assertThat(noCancel.stableBelowLoad()).isCloseTo(0.5, within(1e-9));
        // The faster of two Erlang-2 times is 5/8 of their mean.
        assertThat(cancel.stableBelowLoad()).isCloseTo(0.8, within(0.01));
    }

    @Test
    void plansThatShedCopiesUnderLoadStayStable() {
        Workload stragglers = new Workload(12, 1, new Poisson(1), TierPreset.STRAGGLERS.service()).atLoad(0.8);
        Workload correlated = new Workload(12, 1, new Poisson(1), TierPreset.CORRELATED.service()).atLoad(0.8);
        Plan hedge = Plan.of(HEDGE, 2).withDelay(0.04);

        assertThat(SIMULATION
                        .predict(stragglers, Plan.of(NO_CANCEL, 2).withSpares(Spares.IDLE_ONLY))
                        .value(Objective.P99))
                .isCloseTo(0.100, withinPercentage(6));
        assertThat(SIMULATION.predict(stragglers, hedge).value(Objective.P99)).isCloseTo(0.084, withinPercentage(6));
        assertThat(SIMULATION.predict(correlated, hedge)).isInstanceOf(Prediction.Unstable.class);
    }

    @Test
    @Slow
    void confidenceIntervalsCoverTheTruthAboutAsOftenAsTheyClaim() {
        var workload = new Workload(4, 1, new Poisson(1), EXPONENTIAL);
        Plan plan = Plan.of(NO_CANCEL, 2);
        double truth = EXACT.predict(workload, plan).value(Objective.P99);

        long covered = IntStream.range(0, 100)
                .mapToObj(seed -> new Predictor(
                        Solver.SIMULATION,
                        ComputeBudget.SEARCH.withEffort(Effort.exactly(30_000)),
                        seed,
                        Objective.P99))
                .map(predictor -> (Prediction.Stable) predictor.predict(workload, plan))
                .filter(one -> Math.abs(one.value(Objective.P99) - truth) <= one.margin(Objective.P99))
                .count();

        assertThat(covered).isBetween(87L, 99L);
    }

    @Test
    void tooManyStatesAreRefusedByNameAndSimulatedOtherwise() {
        var workload = new Workload(1000, 1, new Poisson(10), Che.erlang(5000, 1));

        assertThatThrownBy(() -> EXACT.predict(workload, Plan.of(NO_CANCEL, 2)))
                .isInstanceOf(UnsolvableException.class)
                .hasMessageContaining("states");
        assertThat(predictor(Solver.AUTO, 1)
                        .predict(workload, Plan.of(NO_CANCEL, 2))
                        .basis())
                .isEqualTo(Basis.SIMULATION);
    }

    /** The paper gives 0.46, 0.35, 0.46 and 0.38. */
    @ParameterizedTest
    @CsvSource({"20, 1, 95, 1, 0.457", "5, 1, 95, 1, 0.354", "20, 10, 99, 1, 0.461", "20, 10, 99, 10, 0.38"})
    @Slow
    void thresholdLoadsAreThePapers(
            int backends, double serviceScv, double percent, double arrivalScv, double expected) {
        var workload = new Workload(
                backends,
                1,
                arrivalScv == 1 ? new Poisson(1) : new Bursty(1, arrivalScv, 0.5),
                serviceScv == 1 ? EXPONENTIAL : Che.hyperexponential(1, serviceScv));
        var predictor = new Predictor(Solver.EXACT, ComputeBudget.SEARCH, 1, new Objective(percent));

        assertThat(Threshold.find(workload, Plan.of(NO_CANCEL, 2), predictor, load -> {})
                        .load())
                .isCloseTo(expected, within(0.005));
    }

    @Test
    void aThirdCopyCutsTheTailAndAFourthHurtsTheBody() {
        var workload = new Workload(20, 1, new Poisson(4), Che.hyperexponential(1, 10));
        var p90 = new Objective(90.0);
        var p999 = new Objective(99.9);
        Prediction one = EXACT.predict(workload, Plan.of(NONE, 1));

        assertThat(1 - EXACT.predict(workload, Plan.of(NO_CANCEL, 3)).value(p999) / one.value(p999))
                .isCloseTo(0.946, within(0.001));
        assertThat(EXACT.predict(workload, Plan.of(NO_CANCEL, 4)).value(p90) / one.value(p90))
                .isCloseTo(1.065, within(0.001));
    }

    private static Predictor predictor(Solver solver, long seed) {
        return new Predictor(solver, ComputeBudget.SEARCH.withEffort(Effort.exactly(400_000)), seed, Objective.P99);
    }

    private static MarkovArrivals randomArrivals(Random random) {
        return switch (random.nextInt(3)) {
            case 0 -> new Poisson(1);
            case 1 -> new Bursty(1, random.nextDouble(1.5, 4), random.nextDouble(0.6));
            default ->
                new MapArrivals(
                        new double[][] {{-3, 3, 0}, {0.5, -2, 0.5}, {0, 0, -9}},
                        new double[][] {{0, 0, 0}, {1, 0, 0}, {2, 0, 7}});
        };
    }

    private static Service randomService(Random random) {
        var branches = List.of(Erlang.withMean(random.nextInt(1, 3), 1), Erlang.withMean(1, random.nextDouble(2, 6)));
        double slow = random.nextDouble(0.05, 0.4);
        return switch (random.nextInt(4)) {
            case 0 -> Che.independent(branches, List.of(1 - slow, slow));
            case 1 -> Che.basic(branches, List.of(1 - slow, slow));
            case 2 ->
                new Che(
                        branches,
                        List.of(
                                new Che.RequestClass(0.7, List.of(0.95, 0.05)),
                                new Che.RequestClass(0.3, List.of(slow, 1 - slow))));
            default ->
                new PhaseType(
                        new double[][] {{-3, 1, 1}, {2, -4, 0}, {0.2, 0.3, -1}},
                        new double[] {1},
                        new double[][] {{1 - slow, 0, slow}});
        };
    }
}
