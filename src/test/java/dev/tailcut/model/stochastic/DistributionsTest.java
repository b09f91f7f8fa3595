package dev.tailcut.model.stochastic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.hipparchus.special.Gamma;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class DistributionsTest {
    static Stream<Arguments> servicesWithTheirP90() {
        double e90 = Math.log(10);
        return Stream.of(
                Arguments.of(Che.erlang(1, 2), 2 * e90),
                Arguments.of(Services.shiftedExponential(1, 4), 1 + e90 / 4),
                Arguments.of(Services.pareto(2, 3), 2 * Math.cbrt(10)),
                Arguments.of(Services.weibull(3, 2), 3 * Math.sqrt(e90)),
                Arguments.of(Services.uniform(1, 3), 2.8),
                Arguments.of(Services.lognormal(-1, 0.5), Math.exp(-1 + 0.5 * 1.28155)),
                Arguments.of(Services.discrete(List.of(1.0, 5.0), List.of(0.8, 0.2)), 5),
                Arguments.of(new Product(Che.erlang(1, 1), Services.uniform(3, 3)), 3 * e90),
                Arguments.of(new RecordedService(new double[] {1, 2, 3, 7}, 2), 7),
                Arguments.of(Che.erlang(3, 1).phaseType(), Che.erlang(3, 1).percentile(90, 1)));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("servicesWithTheirP90")
    void samplesHaveTheMeanAndTheShapeThatIsClaimed(Service service, double p90) {
        double[] times = DoubleStream.generate(service.sampler(new KeyedRandom(1))::drawAlone)
                .limit(200_000)
                .sorted()
                .toArray();

        assertThat(DoubleStream.of(times).average().orElseThrow()).isCloseTo(service.mean(), withinPercentage(1));
        assertThat(Percentiles.ofSorted(times, 90)).isCloseTo(p90, withinPercentage(1));
    }

    @Test
    void theErlangTailMatchesTheIncompleteGammaFunctionAndOutlastsIt() {
        for (int shape : new int[] {1, 2, 7, 64, 5_000}) {
            for (double time : new double[] {1e-6, 0.5, 0.99, 1, 1.02, 3}) {
                assertThat(Erlang.withMean(shape, 1).survival(time))
                        .isCloseTo(Gamma.regularizedGammaQ(shape, shape * time), within(1e-9));
            }
        }
        assertThat(new Erlang(2, 1).logSurvival(1e6)).isCloseTo(-1e6 + Math.log(1e6 + 1), within(1e-6));
    }

    @Test
    void aKeyGivesTheSameStreamWhateverCameBefore() {
        var random = new KeyedRandom(5);
        random.jumpTo(17, 2);
        long first = random.nextLong();
        random.jumpTo(17, 1);
        long sibling = random.nextLong();
        random.jumpTo(17, 2);

        assertThat(random.nextLong()).isEqualTo(first).isNotEqualTo(sibling);
    }
}
