package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.Predictor;
import dev.tailcut.model.simulation.Workload;
import java.util.List;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;

/**
 * The load up to which a plan beats one copy. Loads are counted without replication.
 *
 * @param load 0 if the plan does not win even on an idle tier
 * @param stableBelowLoad the load at which the plan's queue stops draining
 * @param points every load that was tried, from the lowest to the highest
 */
public record Threshold(double load, double stableBelowLoad, List<Point> points) {
    /** The loads to scan, as shares of the stable range. The first at which the plan loses starts a bisection. */
    private static final List<Double> SCAN_SHARES = List.of(0.02, 0.3, 0.5, 0.7, 0.8, 0.88, 0.94, 0.98);

    /** The bisection stops when its midpoint is within this much load of the threshold. */
    private static final double RESOLUTION = 0.002;

    public record Point(double load, Prediction single, Prediction replicated) {}

    /**
     * Finds the threshold, passing each load that it tries to {@code onLoad}. A gain counts only if it exceeds the
     * simulation's margin, or a plan no better than one copy would win at random.
     */
    public static Threshold find(Workload workload, Plan plan, Predictor predictor, DoubleConsumer onLoad) {
        // Far past saturation every plan is unstable, and its prediction gives the load below which it is stable.
        Prediction overloaded = predictor.predictOrSimulate(workload.atLoad(1e6), plan);
        double limit = overloaded instanceof Prediction.Unstable unstable ? unstable.stableBelowLoad() : 1;
        var search = new Search(workload, plan, predictor, onLoad, new TreeMap<>());
        double wins = 0;
        for (double share : SCAN_SHARES) {
            double load = share * Math.min(1, limit);
            if (search.gainAt(load) <= 0) {
                return search.result(wins == 0 ? 0 : search.crossing(wins, load), limit);
            }
            wins = load;
        }
        return search.result(limit >= 1 ? 1 : search.crossing(wins, limit), limit);
    }

    private record Search(
            Workload workload, Plan plan, Predictor predictor, DoubleConsumer onLoad, TreeMap<Double, Point> tried) {
        double gainAt(double load) {
            onLoad.accept(load);
            Workload loaded = workload.atLoad(load);
            var point = new Point(
                    load,
                    predictor.predict(loaded, plan.unreplicated(workload.needed())),
                    predictor.predict(loaded, plan));
            tried.put(load, point);
            Objective objective = predictor.objective();
            return point.replicated() instanceof Prediction.Stable stable
                    ? point.single().value(objective) - stable.value(objective) - stable.margin(objective)
                    : Double.NEGATIVE_INFINITY;
        }

        double crossing(double winningLoad, double losingLoad) {
            double wins = winningLoad;
            double loses = losingLoad;
            while (loses - wins > 2 * RESOLUTION) {
                double middle = (wins + loses) / 2;
                if (gainAt(middle) > 0) {
                    wins = middle;
                } else {
                    loses = middle;
                }
            }
            return (wins + loses) / 2;
        }

        Threshold result(double load, double limit) {
            return new Threshold(load, limit, List.copyOf(tried.values()));
        }
    }
}
