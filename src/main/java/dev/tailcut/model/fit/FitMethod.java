package dev.tailcut.model.fit;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import dev.tailcut.model.trace.Durations;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The ways to fit a service model. */
public enum FitMethod {
    /** The general correlated hyper-Erlang (CHE), with its size chosen from the data. */
    GENERAL,
    /** The basic CHE, in which all copies of a request take one branch. */
    BASIC,
    /** A hyper-Erlang with independent copies. */
    INDEPENDENT,
    /** Independent copies with the data's mean and variance. */
    MOMENTS;

    /** The number of phases that the basic CHE's paper uses for MediaWiki. */
    private static final int DEFAULT_BASIC_PHASES = 10;

    private static final int MAX_SIZE = 16;
    private static final int MAX_MOMENT_SHAPE = 10_000;

    /**
     * Fits the durations, of which at least one must be above zero.
     *
     * @param phases the most phases that the model may have, or null for the method's default; {@link #MOMENTS} ignores
     *     it
     */
    public Che fit(Durations durations, @Nullable Integer phases) {
        return switch (this) {
            case GENERAL ->
                phases == null
                        ? CheSearch.fit(durations, MAX_SIZE, MAX_SIZE)
                        : ShapeSearch.fit(durations, phases, ShapeSearch.Classes.GENERAL);
            case BASIC ->
                ShapeSearch.fit(durations, phases == null ? DEFAULT_BASIC_PHASES : phases, ShapeSearch.Classes.BASIC);
            case INDEPENDENT ->
                phases == null
                        ? CheSearch.fit(durations, MAX_SIZE, 1)
                        : ShapeSearch.fit(durations, phases, ShapeSearch.Classes.INDEPENDENT);
            case MOMENTS -> matchMoments(durations);
        };
    }

    private static Che matchMoments(Durations durations) {
        double[] times = durations.finishedTimes();
        if (times.length < durations.totalCopies()) {
            // Censored times give no moments, so take the moments from a fit that allows for censoring.
            Che fitted = INDEPENDENT.fit(durations, null);
            double second = 0;
            for (int b = 0; b < fitted.branches().size(); b++) {
                Erlang branch = fitted.branches().get(b);
                second += fitted.branchWeight(b)
                        * Math.pow(branch.mean() / fitted.mean(), 2)
                        * (1 + 1.0 / branch.shape());
            }
            return withMoments(fitted.mean(), second - 1);
        }
        double mean = Arrays.stream(times).average().orElseThrow();
        return withMoments(
                mean,
                Arrays.stream(times)
                        .map(time -> Math.pow(time / mean - 1, 2))
                        .average()
                        .orElseThrow());
    }

    /**
     * Returns a model with the given mean and squared coefficient of variation. Below an exponential's variation, that
     * is Tijms's mixture of two neighbouring Erlang shapes at one rate.
     */
    private static Che withMoments(double mean, double scv) {
        if (scv >= 1) {
            return Che.hyperexponential(mean, scv);
        }
        if (scv <= 1.0 / MAX_MOMENT_SHAPE) {
            return Che.erlang(MAX_MOMENT_SHAPE, mean);
        }
        int shape = (int) Math.ceil(1 / scv);
        double root = Math.sqrt(Math.max(0, shape * (1 + scv) - (double) shape * shape * scv));
        double shorter = Math.max(0, Math.min(1, (shape * scv - root) / (1 + scv)));
        double rate = (shape - shorter) / mean;
        return Che.independent(
                List.of(new Erlang(shape - 1, rate), new Erlang(shape, rate)), List.of(shorter, 1 - shorter));
    }
}
