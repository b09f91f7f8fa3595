package dev.tailcut.model.fit;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.trace.Durations;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * How closely a fitted model's percentiles match the data's.
 *
 * @param meanError the mean relative error of one copy's percentiles 1 to 99; NaN if the data give none
 */
public record Accuracy(List<Point> points, double meanError) {
    public static final List<Double> PERCENTS = List.of(50.0, 90.0, 99.0);

    private static final int MAX_COPIES = 4;

    /**
     * A percentile of the fastest of {@code copies} copies. The observed value is NaN where the data do not show it.
     */
    public record Point(int copies, double percent, double observed, double fitted) {
        public double error() {
            return observed > 0 ? fitted / observed - 1 : Double.NaN;
        }
    }

    /**
     * Compares a model with data. One copy is measured on {@code all}, and the fastest of several on {@code together},
     * the requests whose copies started at the same moment.
     */
    public static Accuracy of(Che model, Durations all, Durations together) {
        var points = new ArrayList<Point>();
        KaplanMeier one = KaplanMeier.fastestOf(1, all);
        for (int copies = 1; copies <= MAX_COPIES; copies++) {
            KaplanMeier observed = copies == 1 ? one : KaplanMeier.fastestOf(copies, together);
            for (double percent : observed.count() > 1 ? PERCENTS : List.<Double>of()) {
                points.add(new Point(copies, percent, observed.percentile(percent), model.percentile(percent, copies)));
            }
        }
        return new Accuracy(points, meanError(model, one, IntStream.rangeClosed(1, 99)));
    }

    /** The mean error from every fifth percentile, which is nearly the same, for a fifth of the work. */
    public static double roughMeanError(Che model, KaplanMeier one) {
        return meanError(model, one, IntStream.iterate(3, percent -> percent < 100, percent -> percent + 5));
    }

    private static double meanError(Che model, KaplanMeier one, IntStream percents) {
        return percents.mapToDouble(
                        percent -> new Point(1, percent, one.percentile(percent), model.percentile(percent, 1)).error())
                .filter(Double::isFinite)
                .map(Math::abs)
                .average()
                .orElse(Double.NaN);
    }
}
