package dev.tailcut.planning;

import dev.tailcut.dispatch.Plan;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a plan would do under a workload. */
public sealed interface Prediction {
    Plan plan();

    /** The solver that answered, never {@link Solver#AUTO}. */
    Solver solver();

    /** Backend seconds a request. */
    double cost();

    /** The share of the slots' time that the plan asks for. At 1 or more, it cannot keep up. */
    double utilization();

    /** Whether a queue at this utilization grows without end. Exactly 1 must not pass for less by rounding. */
    static boolean saturates(double utilization) {
        return utilization >= 1 - 1e-9;
    }

    /** The objective's value, which is infinite if the queue grows without end. */
    double value(Objective objective);

    /**
     * A steady state.
     *
     * @param waitProbability the chance that a request's first copy has to wait for a slot
     * @param confidence null for an exact result
     */
    record Stable(
            Plan plan,
            Solver solver,
            double cost,
            double utilization,
            Latency latency,
            double waitProbability,
            @Nullable Confidence confidence)
            implements Prediction {
        @Override
        public double value(Objective objective) {
            return objective.of(latency);
        }

        public Stable plus(double seconds) {
            return new Stable(plan, solver, cost, utilization, latency.plus(seconds), waitProbability, confidence);
        }

        /** Half the width of the objective's confidence interval. */
        public double margin(Objective objective) {
            if (confidence == null) {
                return 0;
            }
            Double percent = objective.percent();
            return percent == null
                    ? confidence.meanMargin()
                    : confidence.margins().getOrDefault(percent, 0.0);
        }
    }

    /** A queue that grows without end. The plan would keep up below the given load, counted without replication. */
    record Unstable(Plan plan, Solver solver, double cost, double utilization, double stableBelowLoad)
            implements Prediction {
        @Override
        public double value(Objective objective) {
            return Double.POSITIVE_INFINITY;
        }
    }

    /** Half the widths of the 95% confidence intervals of a simulation's mean and percentiles. */
    record Confidence(long requests, double meanMargin, Map<Double, Double> margins) {}
}
