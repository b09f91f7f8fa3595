package dev.tailcut.model.stochastic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.model.stochastic.ParallelJob.Granularity;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class OrderStatisticsTest {
    private static final CopyTimes EXPONENTIAL = Che.erlang(1, 1);
    private static final CopyTimes SHIFTED = Services.shiftedExponential(1, 2);
    private static final CopyTimes HYPER = Che.hyperexponential(1, 3);

    static Stream<Arguments> shapes() {
        return Stream.of(
                Arguments.of(EXPONENTIAL, TailShape.EXPONENTIAL),
                Arguments.of(SHIFTED, TailShape.LOG_CONCAVE),
                Arguments.of(Che.erlang(3, 1e-3), TailShape.LOG_CONCAVE),
                Arguments.of(Services.uniform(0, 2), TailShape.LOG_CONCAVE),
                Arguments.of(Services.constant(2), TailShape.LOG_CONCAVE),
                Arguments.of(HYPER, TailShape.LOG_CONVEX),
                Arguments.of(Services.weibull(1, 0.5), TailShape.LOG_CONVEX),
                Arguments.of(Services.pareto(1, 2.2), TailShape.NEITHER),
                Arguments.of(Services.lognormal(0, 0.8), TailShape.NEITHER));
    }

    static Stream<CopyTimes> services() {
        Che correlated = Che.basic(List.of(new Erlang(4, 4), new Erlang(2, 0.5)), List.of(0.8, 0.2));
        return Stream.of(
                correlated,
                correlated.phaseType(),
                Services.discrete(List.of(0.0, 1.0, 5.0), List.of(0.2, 0.5, 0.3)),
                Services.mixture(List.of(SHIFTED, HYPER), List.of(0.3, 0.7)),
                new Product(HYPER, correlated),
                new Uneven(List.of(SHIFTED, HYPER)),
                new Product(SHIFTED, new Uneven(List.of(SHIFTED, HYPER))),
                new RecordedService(new double[] {1, 2, 3, 4, 9, 7, 8, 1}, 4),
                new RecordedService(new double[] {1, 2, 7}, 1));
    }

    @ParameterizedTest
    @MethodSource("services")
    void theSecondOfThreeIsWhatTheSamplerGives(CopyTimes service) {
        Service.Sampler sampler = service.sampler(new KeyedRandom(1));
        double[] seconds = IntStream.range(0, 200_000)
                .mapToDouble(draw -> {
                    double request = sampler.drawRequest();
                    return IntStream.range(0, 3)
                            .mapToDouble(copy -> sampler.drawOn(1 + copy, request, copy))
                            .sorted()
                            .toArray()[1];
                })
                .toArray();

        Distribution second = service.nth(2, 3, 1);

        assertThat(second.mean()).isCloseTo(Arrays.stream(seconds).average().orElseThrow(), withinPercentage(1));
        assertThat(second.survival(2.5))
                .isCloseTo(Arrays.stream(seconds).filter(time -> time > 2.5).count() / 2e5, within(0.004));
    }

    @Test
    void copiesAreCorrelatedByTheVarianceBetweenTheirClasses() {
        Che sizes = Che.basic(List.of(new Erlang(1, 1), new Erlang(1, 1 / 3.0)), List.of(0.5, 0.5));

        assertThat(sizes.correlation()).isCloseTo(1 / 6.0, within(1e-12));
        assertThat(sizes.withoutCorrelation().correlation()).isCloseTo(0, within(1e-12));
    }

    @Test
    void momentsMatchClosedFormsAlsoInHeavyTails() {
        assertThat(EXPONENTIAL.nth(3, 1000).mean())
                .isCloseTo(1 / 1000.0 + 1 / 999.0 + 1 / 998.0, withinPercentage(0.002));
        assertThat(Services.pareto(1, 2.2).alone().moment(2)).isCloseTo(11, withinPercentage(0.01));
        assertThat(Services.pareto(1, 1.05).alone().mean()).isCloseTo(21, withinPercentage(0.01));
        assertThat(Services.pareto(1, 2).alone().moment(2)).isInfinite();
        assertThat(Services.pareto(1, 1.5).nth(1, 2).moment(2)).isCloseTo(3, withinPercentage(0.01));
        assertThat(Che.erlang(10_000, 1e-6).alone().moment(2)).isCloseTo(1.0001e-12, withinPercentage(0.001));
    }

    @ParameterizedTest
    @MethodSource("shapes")
    void aFormulaAndASampleOfItGetTheSameVerdict(CopyTimes service, TailShape shape) {
        Service.Sampler sampler = service.sampler(new KeyedRandom(1));
        double[] trace = IntStream.range(0, 30_000)
                .mapToDouble(draw -> sampler.drawAlone())
                .toArray();

        assertThat(service.tailShape()).isEqualTo(shape);
        assertThat(new RecordedService(trace, 1).tailShape()).isEqualTo(shape);
    }

    @ParameterizedTest
    @CsvSource({"TASK, false", "TASK, true", "JOB, true"})
    void jobsPlayedOutSucceedAsOftenAsTheirChainSays(Granularity granularity, boolean paired) {
        var job = new ParallelJob(6, 1, 0.15, 0.6, granularity, paired);
        var draws = new SubtaskDraws(job, new KeyedRandom(1));

        assertThat(IntStream.range(0, 400_000).filter(i -> draws.draw() > 0).count() / 4e5)
                .isCloseTo(job.reliability(), within(0.003));
    }
}
