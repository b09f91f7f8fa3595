package dev.tailcut.model.planning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.model.queueing.UnsolvableException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class CloningTest {
    @ParameterizedTest
    @CsvSource({
        "random, 0.30, 6, 0.5693", "random, 0.38, 6, 0.7834", "random, 0.52, 4, 1.5153", "random, 0.62, 1, 2.6184",
                "random, 0.70, 1, 3.3122",
        "least-loaded, 0.30, 6, 0.4042", "least-loaded, 0.38, 4, 0.4819", "least-loaded, 0.52, 3, 0.6923",
                "least-loaded, 0.62, 2, 0.9545", "least-loaded, 0.70, 1, 1.1117"
    })
    @Slow
    void thePapersTableTwoReproduces(String placement, double rateEach, int replicas, double mean) {
        Case tier = Case.example("cloning", "placement: " + placement).atRate(12 * rateEach);
        List<Prediction> candidates = tier.scenario().plans().candidates(tier.workload()).stream()
                .filter(plan -> Family.of(tier.workload(), plan)
                        .coverage(tier.workload(), plan)
                        .isPresent())
                .map(plan -> tier.by(Solver.EXACT, plan))
                .toList();

        Prediction.Stable best = tier.scenario().best(candidates).orElseThrow();

        assertThat(best.plan().replicas()).isEqualTo(replicas);
        assertThat(best.latency().mean()).isCloseTo(mean, within(1e-4));
        assertThat(best.basis()).isEqualTo(placement.equals("random") ? Basis.EXACT : Basis.APPROXIMATION);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 12})
    @Slow
    void aGroupActsAsOneServer(int replicas) {
        Case.example("cloning", "replicas: " + replicas).atRate(2).assertExact();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "backends: 6; replicas: 2; groups: true; placement: random"})
    void aGroupOfUnevenBackendsActsAsOneServer(String keys) {
        Case.example("cloning-uneven", keys).assertExact();
    }

    @ParameterizedTest
    @EnumSource(names = {"EXACT", "SIMULATION"})
    void theSlowestOfUnevenBackendsDecidesWhetherRandomPlacementKeepsUp(Solver solver) {
        Case tier = Case.of("backends: 2; discipline: processor-sharing; policy: none; placement: random; "
                + "arrivals: {type: poisson, rate: 1}; service: {type: uneven, services: "
                + "[{type: exponential, mean: 0.1}, {type: exponential, mean: 2.5}]}");

        assertThat(tier.by(solver, tier.plan()).utilization()).isCloseTo(1.25, withinPercentage(3));
    }

    @ParameterizedTest
    @CsvSource({"true, 3", "false, 12"})
    @Slow
    void leastLoadedPlacementIsCloseToTheFit(boolean groups, double percent) {
        Case tier = Case.example("cloning", "placement: least-loaded; replicas: 3; groups: " + groups);

        assertThat(tier.solved().latency().mean())
                .isCloseTo(tier.simulated().latency().mean(), withinPercentage(percent));
    }

    @Test
    void theFitIsNotUsedOutsideItsRange() {
        Case light =
                Case.example("cloning", "placement: least-loaded; replicas: 2").atLoad(0.02);

        assertThatThrownBy(light::solved)
                .isInstanceOf(UnsolvableException.class)
                .hasMessageContaining("does not hold");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "arrival-delay: 0",
                "cancel-delay: 0",
                "arrival-delay: 0.2; cancel-delay: 0.1; service: {type: uniform, min: 0, max: 1}"
            })
    @Slow
    void delaysCostSomethingAndNoMoreThanTheBound(String keys) {
        Case late = Case.example("cloning-delays", keys);

        assertThat(late.checkedFormulas()).containsExactly("Theorems 5 to 7");
        Prediction.Stable delayed = late.simulated();
        Prediction.Stable prompt = promptly(keys);
        assertThat(delayed.cost() * delayed.latency().mean())
                .isGreaterThan(1.01 * prompt.cost() * prompt.latency().mean());
    }

    @Test
    @Slow
    void autoKeepsTheExactMeanAndSimulatesThePercentiles() {
        Case tier = Case.example("cloning", "replicas: 6");

        Latency latency = ((Prediction.Stable) tier.by(Solver.AUTO, tier.plan())).latency();

        assertThat(latency.mean()).isCloseTo(0.7834, within(1e-4));
        assertThat(latency.percentile(99)).isGreaterThan(5);
    }

    @Test
    void idleOnlyCopiesCanOverloadBackendsThatHaveNoSlotsToFill() {
        Case tier = Case.example("cloning", "policy: no-cancel; replicas: 2; spares: idle-only; groups: false")
                .atLoad(0.6);

        assertThat(tier.by(Solver.AUTO, tier.plan())).isInstanceOf(Prediction.Unstable.class);
    }

    private static Prediction.Stable promptly(String keys) {
        String service = keys.contains("service") ? keys.substring(keys.indexOf("service")) : "";
        return Case.example("cloning-delays", "arrival-delay: 0; cancel-delay: 0; " + service)
                .solved();
    }
}
