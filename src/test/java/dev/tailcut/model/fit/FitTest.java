package dev.tailcut.model.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.Product;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.Services;
import dev.tailcut.model.stochastic.arrivals.Arrivals;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.testbed.TierPreset;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FitTest {
    private static final Che MIXED = TierPreset.MIXED.service();

    @ParameterizedTest
    @EnumSource(TierPreset.class)
    void pairsPredictOneTwoAndThreeCopies(TierPreset tier) {
        assertTailsMatch(FitMethod.GENERAL.fit(draw(tier.service(), 10_000, 2, 1), null), tier.service(), 8);
    }

    @Test
    void theSimplerModelsMissATierWithBothSizesAndStragglers() {
        Durations pairs = draw(MIXED, 5_000, 2, 1);

        assertThat(FitMethod.BASIC.fit(pairs, null).percentile(99, 2)).isGreaterThan(1.5 * MIXED.percentile(99, 2));
        assertThat(FitMethod.INDEPENDENT.fit(pairs, null).percentile(99, 3)).isLessThan(0.9 * MIXED.percentile(99, 3));
    }

    @Test
    void cancelledLosersWithAFewProbesStillShowTheTail() {
        assertTailsMatch(FitMethod.GENERAL.fit(draw(MIXED, 20_000, 2, 0.1), null), MIXED, 10);
    }

    @Test
    void aLowerBoundIsNotTakenForATime() {
        Che fitted = FitMethod.GENERAL.fit(draw(Che.erlang(1, 1), 20_000, 3, 0), null);

        assertThat(fitted.percentile(50, 1)).isCloseTo(Math.log(2), withinPercentage(4));
    }

    @Test
    void aSmoothSpreadOfSizesGetsTheClassesItNeeds() {
        Service service = new Product(Services.lognormal(-4.6, 0.8), Services.lognormal(0, 0.2));

        Che fitted = FitMethod.GENERAL.fit(draw(service, 10_000, 2, 1), null);

        assertThat(fitted.percentile(99, 3))
                .isCloseTo(
                        KaplanMeier.fastestOf(3, draw(service, 200_000, 3, 1)).percentile(99), withinPercentage(8));
    }

    @Test
    void algorithmTwoRecoversABasicModel() {
        Che truth = Che.basic(List.of(new Erlang(5, 500), new Erlang(2, 10)), List.of(0.9, 0.1));

        Che fitted = FitMethod.BASIC.fit(draw(truth, 10_000, 2, 1), 7);

        assertThat(fitted.branches()).extracting(Erlang::shape).containsExactly(5, 2);
        assertThat(fitted.classes())
                .extracting(Che.RequestClass::branches)
                .containsExactly(List.of(1.0, 0.0), List.of(0.0, 1.0));
        assertTailsMatch(fitted, truth, 5);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.05, 0.3, 0.8, 1.5})
    void momentMatchingKeepsTheMeanAndTheVariance(double sigma) {
        Durations data = draw(Services.lognormal(0, sigma), 2_000, 1, 1);
        double[] times = data.finishedTimes();

        Che fitted = FitMethod.MOMENTS.fit(data, null);

        double second = 0;
        for (int b = 0; b < fitted.branches().size(); b++) {
            Erlang branch = fitted.branches().get(b);
            second += fitted.branchWeight(b) * branch.mean() * (branch.shape() + 1) / branch.rate();
        }
        assertThat(fitted.mean()).isCloseTo(Arrays.stream(times).average().orElseThrow(), withinPercentage(1e-6));
        assertThat(second)
                .isCloseTo(Arrays.stream(times).map(x -> x * x).average().orElseThrow(), withinPercentage(1e-6));
    }

    @Test
    void constantTimesAndOneWildOutlierLeaveTheBodyWhereItIs() {
        var builder = new Durations.Builder();
        for (int i = 0; i < 3_000; i++) {
            builder.addCopy(0.01, false).addCopy(i == 7 ? 86_400 : 0.01, false).endRequest();
        }

        Che fitted = FitMethod.GENERAL.fit(builder.build(), null);

        assertThat(new double[] {fitted.percentile(1, 2), fitted.percentile(99, 1)})
                .containsOnly(new double[] {0.01}, within(0.0003));
    }

    @ParameterizedTest
    @EnumSource(FitMethod.class)
    void awkwardDataAlwaysGiveAProperModel(FitMethod method) {
        double[] values = {0, 0, 1e-9, 1e-3, 1e-3, 2e-3, 0.5, 1e6};
        for (int seed = 0; seed < 60; seed++) {
            var random = new Random(seed * 31L);
            var builder = new Durations.Builder()
                    .addCopy(values[random.nextInt(2, values.length)], false)
                    .endRequest();
            int kinds = random.nextInt(1, values.length + 1);
            for (int request = random.nextInt(40); request > 0; request--) {
                for (int copy = random.nextInt(1, 7); copy > 0; copy--) {
                    builder.addCopy(values[random.nextInt(kinds)], random.nextInt(4) == 0);
                }
                builder.endRequest();
            }

            Che fitted = method.fit(builder.build(), method == FitMethod.BASIC ? 4 : null);

            assertThat(fitted.survival(0, 2)).as("seed %d", seed).isCloseTo(1, within(1e-9));
            assertThat(fitted.percentile(99, 2))
                    .as("seed %d", seed)
                    .isPositive()
                    .isFinite();
        }
    }

    @Test
    void noStepOfEmLowersTheLikelihood() {
        var sample = new BinnedSample(draw(MIXED, 2_000, 2, 0.3));
        var model = new Mixture(new int[] {3, 5, 1}, new double[] {0.5, 2, 9}, new double[] {0.5, 0.5}, new double[][] {
            {0.6, 0.3, 0.1}, {0.2, 0.4, 0.4}
        });
        double[] path = DoubleStream.generate(() -> Em.improve(sample, model, false, 1, 0).logLikelihood)
                .limit(40)
                .toArray();

        for (int step = 1; step < path.length; step++) {
            assertThat(path[step]).isGreaterThan(path[step - 1] - 1e-6);
        }
        assertThat(path[path.length - 1]).isGreaterThan(path[0] + 100);
    }

    @Test
    void burstsAreRecoveredAndPoissonIsLeftAlone() {
        ArrivalFit bursty = ArrivalFit.of(instants(new Bursty(50, 10, 0.5), 400_000));

        assertThat(bursty.model()).isInstanceOf(Bursty.class);
        assertThat(bursty.rate()).isCloseTo(50, withinPercentage(3));
        assertThat(bursty.scv()).isCloseTo(10, withinPercentage(5));
        assertThat(bursty.decay()).isCloseTo(0.5, within(0.04));
        for (int count : new int[] {5, 100, 1_000, 100_000}) {
            assertThat(ArrivalFit.of(instants(new Poisson(50), count)).model()).isInstanceOf(Poisson.class);
        }
    }

    private static void assertTailsMatch(Che fitted, Che truth, double percentOff) {
        for (int copies = 1; copies <= 3; copies++) {
            for (double percent : Accuracy.PERCENTS) {
                assertThat(fitted.percentile(percent, copies))
                        .as("p%s of %d", percent, copies)
                        .isCloseTo(truth.percentile(percent, copies), withinPercentage(percentOff));
            }
        }
    }

    /**
     * Draws requests. The share {@code runToTheEnd} run every copy to the end, and the rest have their losers
     * cancelled.
     */
    private static Durations draw(Service service, int requests, int copies, double runToTheEnd) {
        var random = new KeyedRandom(3);
        Service.Sampler sampler = service.sampler(random);
        var builder = new Durations.Builder();
        for (int request = 0; request < requests; request++) {
            double shared = sampler.drawRequest();
            double[] times = DoubleStream.generate(() -> sampler.drawCopy(shared, 0))
                    .limit(copies)
                    .toArray();
            double cut = random.nextDouble() < runToTheEnd
                    ? Double.POSITIVE_INFINITY
                    : Arrays.stream(times).min().orElseThrow();
            Arrays.stream(times).forEach(time -> builder.addCopy(Math.min(time, cut), time > cut));
            builder.endRequest();
        }
        return builder.build();
    }

    private static double[] instants(Arrivals arrivals, int count) {
        DoubleSupplier gaps = arrivals.gaps(new KeyedRandom(count));
        return DoubleStream.iterate(0, now -> now + gaps.getAsDouble())
                .limit(count)
                .toArray();
    }
}
