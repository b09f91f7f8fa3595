package dev.tailcut.live.control.forecast;

import static dev.tailcut.live.control.model.Samples.IDLE_COPIES;
import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.prediction;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ForecasterTest {
    private static final double P99_OF_MEAN_1 = Math.log(100);

    private final Forecaster forecaster = new Forecaster(ONE_COPY, 99, 0);
    private final SplittableRandom random = new SplittableRandom(1);
    private final List<Double> recorded = new ArrayList<>();
    private int second;

    @ParameterizedTest
    @ValueSource(doubles = {50, 90, 95, 99, 99.5, 99.9})
    void withNothingRecordedItIsTheModel(double percent) {
        run(1, 0, 1, 2);

        assertThat(forecaster.onShow().predictedLatency().percentile(percent))
                .isCloseTo(exponential(2).percentile(percent), withinPercentage(0.01));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.35, 1, 1.6})
    void oneRequestInAHundredExceedsItHoweverWrongTheModelIs(double modelledMean) {
        run(100, 200, 1, modelledMean);

        Comparison shown = forecaster.onShow();
        assertThat(shown.score().requests()).isEqualTo(20_000);
        assertThat(shown.score().share()).isBetween(0.008, 0.013);
        assertThat(shown.predictedLatency().percentile(99)).isCloseTo(P99_OF_MEAN_1, withinPercentage(8));
        assertThat(shown.predictedLatency().percentile(50)).isCloseTo(Math.log(2), withinPercentage(4));
        assertThat(shown.predictedLatency().mean()).isCloseTo(1, withinPercentage(3));
    }

    @Test
    void aMissChangesNeitherTheForecastNorItsBandButShowsInTheScore() {
        run(40, 200, 1, 1);
        Comparison before = forecaster.onShow();
        Interval band = before.interval(Objective.P99).orElseThrow();

        run(2, 200, 10, 1);

        assertThat(before.with(new double[] {100, 200}).interval(Objective.P99)).contains(band);
        assertThat(forecaster.onShow().interval(Objective.P99).orElseThrow().high())
                .isLessThan(2 * P99_OF_MEAN_1);
        assertThat(forecaster.onShow().score().exceeded() - before.score().exceeded())
                .isGreaterThan(100);
    }

    @ParameterizedTest
    @CsvSource({
        "20, 100, 10", // As many requests have come after it as before.
        "100, 100, 70", // No older than the horizon.
        "100, 1, 50" // Early enough for fifty requests to have followed.
    })
    void theForecastOnShowIsOlderThanTheRequestsBesideIt(int seconds, int perSecond, int madeAt) {
        run(seconds, perSecond, 1, 1);

        assertThat(forecaster.onShow().sinceNanos()).isEqualTo(nanos(madeAt));
    }

    @Test
    void aNewPlanIsForecastByTheModelAsFarOffAsItWas() {
        run(50, 200, 1, 0.5);

        change(IDLE_COPIES);
        assertThat(forecaster.onShow().forecast()).isNull();
        run(1, 0, 0, 0.1);

        assertThat(forecaster.onShow().predictedLatency().percentile(99))
                .isCloseTo(0.2 * P99_OF_MEAN_1, withinPercentage(8));
    }

    @Test
    void theMissesThatAChangeBroughtAreNotHeldAgainstLaterForecasts() {
        run(20, 200, 1, 1);
        run(2, 200, 100, 1);

        change(IDLE_COPIES);
        run(1, 0, 0, 1);

        assertThat(forecaster.onShow().score().share()).isGreaterThan(0.04);
        assertThat(forecaster.onShow().predictedLatency().percentile(99))
                .isCloseTo(P99_OF_MEAN_1, withinPercentage(10));
    }

    @Test
    void aSlowRequestIsScoredByTheForecastAtItsArrival() {
        run(1, 0, 0, 1);
        change(IDLE_COPIES);
        run(1, 0, 0, 100);

        forecaster.score(nanos(-1), 50);
        forecaster.score(nanos(0.5), 50);
        forecaster.score(nanos(1.5), 50);

        assertThat(forecaster.onShow().score())
                .extracting(Score::requests, Score::exceeded)
                .containsExactly(2L, 1L);
    }

    @Test
    void aModelWithoutPercentilesIsNotScored() {
        var meanOnly = new Latency(1, Double.NaN, percent -> Double.NaN);
        forecaster.forecast(0, prediction(ONE_COPY, 1, 1), meanOnly, new double[] {1, 1}, 2);
        forecaster.score(1, 5);

        assertThat(forecaster.onShow().predictedLatency().hasPercentiles()).isFalse();
        assertThat(forecaster.onShow().interval(Objective.MEAN).orElseThrow().high())
                .isBetween(1.0, 2.0);
        assertThat(forecaster.onShow().score().requests()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"99, 50, 1", "99, 3000, 1", "99, 3000, 10", "50, 500, 1", ", 500, 1", ", 3000, 10"})
    void theBandHoldsTheFigureOfTheNextRequests(Double percent, int requests, int burst) {
        var objective = new Objective(percent);
        Latency modelled = exponential(1);
        Quantiles prior = Quantiles.of(modelled);

        double held = LongStream.range(0, 200)
                .mapToDouble(trial -> {
                    Interval band = new Forecast(modelled, prior, draw(3_000, burst), Score.empty(99), requests)
                            .interval(objective);
                    double actual = objective.of(Latency.measured(draw(requests, burst)));
                    return band.low() <= actual && actual <= band.high() ? 1 : 0;
                })
                .average()
                .orElseThrow();

        // These times never drift, so the band has some room to spare.
        assertThat(held).isBetween(0.86, 0.98);
    }

    /** Runs of so many requests take the same time. */
    private double[] draw(int requests, int burst) {
        double[] times = new double[requests];
        for (int i = 0; i < requests; i++) {
            times[i] = i % burst == 0 ? random.nextExponential() : times[i - 1];
        }
        return times;
    }

    private void change(Plan plan) {
        forecaster.follow(plan, 0, nanos(second));
        recorded.clear();
    }

    /** Each second a forecast is made, and then requests come. */
    private void run(int seconds, int perSecond, double mean, double modelledMean) {
        for (int end = second + seconds; second < end; second++) {
            forecaster.forecast(
                    nanos(second),
                    prediction(ONE_COPY, modelledMean, 1),
                    exponential(modelledMean),
                    recorded.stream().mapToDouble(time -> time).toArray(),
                    Math.min(recorded.size(), 30 * perSecond));
            for (int i = 0; i < perSecond; i++) {
                double time = mean * random.nextExponential();
                recorded.add(time);
                forecaster.score(nanos(second + 0.5), time);
            }
        }
    }

    private static Latency exponential(double mean) {
        return new Latency(mean, mean, percent -> -mean * Math.log1p(-percent / 100));
    }
}
