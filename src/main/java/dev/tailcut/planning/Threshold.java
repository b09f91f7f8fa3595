package dev.tailcut.planning;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.simulation.Workload;
import java.util.List;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;

/**
 * The load up to which a plan beats one copy. Loads are counted without replication.
 *
 * @param load 0 if the plan does not win even on an idle tier
 * @param stableBelowLoad the load at which the plan's queue stops draining
 * @param points every load that was tried, in order
 */
public record Threshold(double load, double stableBelowLoad, List<Point> points) {
    /** Shares of the stable range at which to look for the first loss, before halving the gap that holds it. */
    private static final List<Double> SCAN_SHARES = List.of(0.02, 0.3, 0.5, 0.7, 0.8, 0.88, 0.94, 0.98);

    private static final double RESOLUTION = 0.002;

    public record Point(double load, Prediction single, Prediction replicated) {}

    /** A gain has to pass the simulation's noise, or a plan no better than one copy would win at random. */
    public static Threshold find(Workload workload, Plan plan, Predictor predictor, DoubleConsumer onLoad) {
        // Far past saturation every plan is unstable, and says where it stops being so.
        Prediction overloaded = predictor.predictSomehow(workload.atLoad(1e6), plan);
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
