package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Mix;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a plan would do under a workload. */
public sealed interface Prediction {
    Plan plan();

    Basis basis();

    /** Returns the mean backend time that a request takes, over all its copies, in seconds. */
    double cost();

    /** Returns the share of the slots' time that the plan needs. At 1 or more, the backends cannot keep up. */
    double utilization();

    /**
     * Returns whether a queue at this utilization grows without end. The tolerance keeps rounding from making exactly 1
     * look stable.
     */
    static boolean saturates(double utilization) {
        return utilization >= 1 - 1e-9;
    }

    /** Makes an analytic prediction. It calls {@code solve} only if the backends keep up at the given cost. */
    static Prediction ifStable(Workload workload, Plan plan, Basis basis, double cost, Supplier<SteadyState> solve) {
        double utilization = workload.utilization(cost);
        if (saturates(utilization)) {
            return new Unstable(plan, basis, cost, utilization, workload.load() / utilization);
        }
        SteadyState steady = solve.get();
        return new Stable(plan, basis, cost, utilization, steady.latency(), steady.waitProbability(), null, List.of());
    }

    /** Returns the objective's value, which is infinite if the queue grows without end. */
    double value(Objective objective);

    /** Returns a kind's delay. That of the adaptive hedge is the one that it had come to when the simulation ended. */
    default double delaySeconds(int kind) {
        return KindRecord.of(kind, List.of()).delayUnder(plan().forKind(kind));
    }

    /** Returns the number of the kind with the most requests. */
    default int busiestKind() {
        return this instanceof Stable stable
                ? stable.kinds().stream()
                        .map(KindPrediction::kind)
                        .max(Comparator.comparingDouble(Mix.Part::share))
                        .map(Mix.Part::number)
                        .orElse(0)
                : 0;
    }

    /** Returns the figure by which plans are ranked. With one kind of request it is the objective's value. */
    default double score(Objective objective) {
        return value(objective);
    }

    /**
     * The prediction for a plan under which the backends keep up.
     *
     * @param waitProbability the chance that a request's first copy has to wait for a slot, or NaN if it is not known
     * @param confidence null if nothing was simulated
     * @param kinds empty unless the traffic is a {@link Mix}
     * @param scheduled what the simulated scheduler knew of each kind at the end, by their numbers
     */
    record Stable(
            Plan plan,
            Basis basis,
            double cost,
            double utilization,
            Latency latency,
            double waitProbability,
            @Nullable Confidence confidence,
            List<KindPrediction> kinds,
            List<KindRecord> scheduled)
            implements Prediction {
        /** A prediction that no scheduler was run for. */
        public Stable(
                Plan plan,
                Basis basis,
                double cost,
                double utilization,
                Latency latency,
                double waitProbability,
                @Nullable Confidence confidence,
                List<KindPrediction> kinds) {
            this(plan, basis, cost, utilization, latency, waitProbability, confidence, kinds, List.of());
        }

        @Override
        public double delaySeconds(int kind) {
            return KindRecord.of(kind, scheduled).delayUnder(plan.forKind(kind));
        }

        /**
         * With several kinds, the geometric mean of their objectives, so that a tenth off counts the same in each. A
         * kind weighs by its share of the requests and of the work alike, or a rare, long one would count for nothing.
         */
        @Override
        public double score(Objective objective) {
            double work = kinds.stream()
                    .mapToDouble(
                            one -> one.kind().share() * one.kind().service().mean())
                    .sum();
            double logs = 0;
            for (KindPrediction one : kinds) {
                logs += one.kind().share()
                        * (1 + one.kind().service().mean() / work)
                        / 2
                        * Math.log(one.value(objective));
            }
            return kinds.isEmpty() ? value(objective) : Math.exp(logs);
        }

        public Optional<KindPrediction> ofKind(int number) {
            return kinds.stream().filter(one -> one.kind().number() == number).findFirst();
        }

        /** Returns whether it helps some kinds at the cost of another. */
        public boolean harmsAKind(Stable oneCopy, Objective objective) {
            return kinds.stream()
                    .anyMatch(own -> oneCopy.ofKind(own.kind().number())
                            .filter(alone -> own.isHarmed(alone, objective))
                            .isPresent());
        }

        @Override
        public double value(Objective objective) {
            double value = objective.of(latency);
            if (Double.isNaN(value)) {
                String other = objective.percent() == null ? "a percentile" : "the mean";
                throw new UnsolvableException("it has no " + objective.label() + " for " + plan.label() + "; make "
                        + other + " the objective");
            }
            return value;
        }

        public Stable plus(double seconds) {
            return new Stable(
                    plan,
                    basis,
                    cost,
                    utilization,
                    latency.plus(seconds),
                    waitProbability,
                    confidence,
                    kinds.stream().map(kind -> kind.plus(seconds)).toList(),
                    scheduled);
        }

        public Stable withLatency(Latency other) {
            return new Stable(plan, basis, cost, utilization, other, waitProbability, confidence, kinds, scheduled);
        }

        /** Returns this prediction with its latency and its cost scaled. Its kinds and margins stay as simulated. */
        public Stable times(double latencyFactor, double costFactor) {
            return new Stable(
                    plan,
                    basis,
                    cost * costFactor,
                    utilization,
                    latency.times(latencyFactor),
                    waitProbability,
                    confidence,
                    kinds,
                    scheduled);
        }

        /** Returns half the width of the objective's confidence interval, or 0 if it has none. */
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

    /**
     * The prediction for a plan whose queue grows without end.
     *
     * @param stableBelowLoad the load, counted without replication, below which the backends would keep up
     */
    record Unstable(Plan plan, Basis basis, double cost, double utilization, double stableBelowLoad)
            implements Prediction {
        @Override
        public double value(Objective objective) {
            return Double.POSITIVE_INFINITY;
        }
    }

    /** Half the widths of the 95% confidence intervals of a simulation's figures. */
    record Confidence(long requests, double meanMargin, double deviationMargin, Map<Double, Double> margins) {}

    /** An analytic solver's result for a stable queue. */
    record SteadyState(Latency latency, double waitProbability) {
        static SteadyState ofMean(double mean, double waitProbability) {
            return new SteadyState(new Latency(mean, Double.NaN, percent -> Double.NaN), waitProbability);
        }
    }
}
