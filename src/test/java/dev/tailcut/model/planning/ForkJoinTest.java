package dev.tailcut.model.planning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.model.planning.search.ForkStrategy;
import dev.tailcut.model.planning.search.Scenario;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ForkJoinTest {
    private static final String SHIFTED = "{type: shifted-exponential, shift: 1, rate: 0.5}";
    private static final String HYPER = "{type: hyperexponential, mean: 1, scv: 4}";
    private static final String PARETO = "{type: pareto, scale: 0.5, shape: 3.5}";

    static Stream<String> services() {
        return Stream.of(
                SHIFTED,
                HYPER,
                PARETO,
                "{type: uniform, min: 0, max: 2}",
                "{type: weibull, scale: 1, shape: 0.7}",
                "{type: lognormal, mean: 1, scv: 2}",
                "{type: discrete, values: [1, 2, 10], weights: [0.3, 0.5, 0.2]}",
                "{type: ph, initial: [0.6, 0.4], generator: [[-3, 1], [0.5, -1]]}",
                "{type: product, size: {type: erlang, mean: 1, shape: 2}, slowdown: " + PARETO + "}",
                "{type: mixture, services: [" + SHIFTED + ", " + HYPER + "]}",
                "{type: trace, file: src/test/resources/mediawiki-pairs.csv}");
    }

    @ParameterizedTest
    @MethodSource("services")
    @Slow
    void aRandomGroupIsOneServerOfTheFastestCopy(String service) {
        forked(6, 2, 2, 1, service, "groups: true").atLoad(0.3).assertExact();
    }

    @Test
    void theFullForkOfExponentialCopiesIsOneFasterServer() {
        Latency latency = forked(4, 4, 4, 1, "{type: exponential, mean: 1}", "")
                .atRate(3.96)
                .solved()
                .latency();

        assertThat(latency.mean()).isCloseTo(25, withinPercentage(0.05));
        assertThat(latency.deviation()).isCloseTo(25, withinPercentage(0.05));
        assertThat(latency.percentile(50)).isCloseTo(25 * Math.log(2), withinPercentage(0.1));
        assertThat(latency.percentile(99.9)).isCloseTo(25 * Math.log(1000), withinPercentage(0.1));
    }

    @Test
    void aServiceWithoutVarianceHasPercentilesButNoMean() {
        Latency latency = forked(1, 1, 1, 1, "{type: pareto, scale: 1, shape: 1.8}", "")
                .atLoad(0.3)
                .solved()
                .latency();

        assertThat(latency.mean()).isInfinite();
        assertThat(latency.percentile(50)).isBetween(1.4, 2.5);
    }

    @Test
    void cancellingEarlyIsACentralQueue() {
        forked(4, 4, 1, 1, HYPER, "").atLoad(0.5).assertExact();

        Case general = forked(4, 4, 1, 1, SHIFTED, "").atLoad(0.7);
        assertThat(general.solved().basis()).isEqualTo(Basis.APPROXIMATION);
        assertThat(general.solved().latency().mean())
                .isCloseTo(general.simulated().latency().mean(), withinPercentage(2));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    @Slow
    void everyBoundHolds(int seed) {
        var random = new SplittableRandom(seed);
        String service = List.of(SHIFTED, HYPER, PARETO).get(seed % 3);
        int n = random.nextInt(4, 9);
        int k = random.nextInt(2, n);
        double load = random.nextDouble(0.05, 0.6);

        assertThat(forked(n, n, n, k, service, "").atLoad(load * k / n).checkedFormulas())
                .containsExactly("Theorem 4", "Theorem 5");
        assertThat(forked(n, n, n, n, service, "").atLoad(load).checkedFormulas())
                .contains("Lemma 8");
        assertThat(forked(n, n, k, k, service, "").atLoad(load).checkedFormulas())
                .containsExactly("Theorem 6");
        assertThat(forked(n, k, k, 1, service, "").atLoad(load / k).checkedFormulas())
                .isEqualTo(service.equals(PARETO) ? List.of() : List.of("Theorem 3"));
    }

    @Test
    void lemmaEightIsTheLongestOfIndependentQueues() {
        Formula bound = forked(3, 3, 3, 3, "{type: exponential, mean: 1}", "").atRate(0.5).formulas().stream()
                .filter(formula -> formula.source().equals("Lemma 8"))
                .findFirst()
                .orElseThrow();

        assertThat(bound.value()).isCloseTo(2 * (1 + 1 / 2.0 + 1 / 3.0), withinPercentage(0.05));
    }

    /** The paper's Corollary 4 states the opposite of what this test shows. */
    @Test
    void cancellingEarlyCostsLessWithALogConcaveTailAndMoreWithALogConvexOne() {
        for (String service : List.of(SHIFTED, HYPER)) {
            double early = forked(4, 4, 1, 1, service, "").atLoad(0.2).solved().cost();
            double kept = forked(4, 4, 4, 1, service, "").atLoad(0.2).solved().cost();

            assertThat(early < kept).isEqualTo(service.equals(SHIFTED));
        }
    }

    @Test
    void theStrategyForksWidelyAndKeepsWhatTheBudgetAllows() {
        assertThat(strategy("fork-strategy", "")).isEqualTo(List.of(8, 3));
        assertThat(strategy("fork-strategy", "budget: 50%")).isEqualTo(List.of(8, 2));
        assertThat(strategy("fork-strategy", "budget: 10%")).isEqualTo(List.of(8, 1));
        assertThat(strategy("fork-mixture", "")).isEqualTo(List.of(5, 5));
    }

    @Test
    void whatCancellingSavesCountsTowardsTheBudget() {
        Case within = Case.example("fork-strategy", "replicas: 2; fork: 8; budget: 50%");
        Case beyond = Case.example("fork-strategy", "replicas: 4; fork: 8; budget: 50%");

        assertThat(within.simulated().latency().mean()).isLessThan(1.32);
        assertThat(beyond.simulated().cost()).isCloseTo(1.5 * beyond.workload().cost(1), withinPercentage(1));
    }

    private static List<Integer> strategy(String example, String keys) {
        Scenario scenario = Case.example(example, keys).scenario();
        ForkStrategy rule =
                ForkStrategy.of(scenario.workload(), scenario.plans()).orElseThrow();
        return List.of(rule.fork(), rule.replicas());
    }

    private static Case forked(int n, int fork, int r, int k, String service, String more) {
        return Case.of("backends: %d; policy: partial-fork; fork: %d; replicas: %d; needed: %d; service: %s; "
                        .formatted(n, fork, r, k, service)
                + "arrivals: {type: poisson, rate: 1}; " + more);
    }
}
