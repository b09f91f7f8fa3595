package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.model.simulation.KindResult;
import dev.tailcut.model.simulation.SimulationResult;
import dev.tailcut.model.simulation.Simulator;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.ParallelJob;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Predicts plans with the chosen solver. All simulations use one seed, so plans are compared on the same random draws.
 *
 * @param percents the percentiles that get a confidence interval
 */
public record Predictor(
        Solver solver, ComputeBudget computeBudget, long seed, Objective objective, List<Double> percents) {
    public Predictor(Solver solver, ComputeBudget computeBudget, long seed, Objective objective) {
        this(solver, computeBudget, seed, objective, objective.percents());
    }

    public Predictor withEffort(Effort effort) {
        return new Predictor(solver, computeBudget.withEffort(effort), seed, objective, percents);
    }

    /**
     * Predicts a plan with the chosen solver.
     *
     * @throws UnsolvableException if that is {@link Solver#EXACT}, and it cannot answer
     */
    public Prediction predict(Workload workload, Plan plan) {
        return solver == Solver.EXACT
                ? Family.of(workload, plan).solve(workload, plan, computeBudget.limits(solver))
                : predictOrSimulate(workload, plan);
    }

    /**
     * Predicts a plan with the chosen solver, and simulates it if no formula answers, even under {@link Solver#EXACT}.
     * The prediction's basis says which was used.
     */
    public Prediction predictOrSimulate(Workload workload, Plan plan) {
        Prediction solved = solve(workload, plan).orElse(null);
        if (solved == null) {
            return simulate(workload, plan);
        }
        return solver == Solver.AUTO
                        && solved instanceof Prediction.Stable stable
                        && !stable.latency().hasPercentiles()
                ? withSimulatedPercentiles(stable, workload)
                : solved;
    }

    private Optional<Prediction> solve(Workload workload, Plan plan) {
        Family family = Family.of(workload, plan);
        try {
            return solver == Solver.SIMULATION
                            || (solver == Solver.AUTO && family.covers(workload, plan) != Basis.EXACT)
                    ? Optional.empty()
                    : Optional.of(family.solve(workload, plan, computeBudget.limits(solver)));
        } catch (UnsolvableException unsolvable) {
            return Optional.empty();
        }
    }

    /**
     * Adds simulated percentiles to a prediction that has only an exact mean. The result's basis is that of the figure
     * that the objective uses.
     */
    private Prediction withSimulatedPercentiles(Prediction.Stable exact, Workload workload) {
        SimulationResult result = Simulator.run(workload, exact.plan(), computeBudget.effort(), seed, percents);
        return new Prediction.Stable(
                exact.plan(),
                objective.percent() == null ? exact.basis() : Basis.SIMULATION,
                exact.cost(),
                exact.utilization(),
                new Latency(exact.latency().mean(), result.deviation(), result.percentiles()),
                result.waitProbability(),
                confidence(result, 0),
                List.of());
    }

    private Prediction simulate(Workload workload, Plan plan) {
        if (workload.service() instanceof ParallelJob) {
            Stations stations = Stations.of(workload, plan);
            return stations.inNodes(run(stations.workload(), stations.plan()));
        }
        return run(workload, plan);
    }

    private Prediction run(Workload workload, Plan plan) {
        double limitCost = limitCost(workload, plan);
        double demand = workload.utilization(limitCost);
        if (Prediction.saturates(demand)) {
            return new Prediction.Unstable(plan, Basis.SIMULATION, limitCost, demand, workload.load() / demand);
        }
        SimulationResult result = Simulator.run(workload, plan, computeBudget.effort(), seed, percents);
        return new Prediction.Stable(
                plan,
                Basis.SIMULATION,
                result.cost(),
                workload.utilization(result.cost()),
                new Latency(result.mean(), result.deviation(), result.percentiles()),
                result.waitProbability(),
                confidence(result, result.meanMargin()),
                kinds(workload, result),
                result.kindRecords());
    }

    private static List<KindPrediction> kinds(Workload workload, SimulationResult result) {
        var kinds = new ArrayList<KindPrediction>();
        for (int i = 0; i < result.kinds().size(); i++) {
            KindResult its = result.kinds().get(i);
            if (its.requests() > 0) {
                kinds.add(new KindPrediction(
                        ((Mix) workload.service()).parts().get(i),
                        new Latency(its.mean(), its.deviation(), its::percentile),
                        its.cost(),
                        its.requests()));
            }
        }
        return List.copyOf(kinds);
    }

    private static Prediction.Confidence confidence(SimulationResult result, double meanMargin) {
        return new Prediction.Confidence(
                result.requests(), meanMargin, result.deviationMargin(), result.percentileMargins());
    }

    /**
     * Returns the cost of a request when the queue is never empty, which decides whether the plan is stable. If an
     * upper bound on that cost already shows stability, returns the bound and saves a simulation.
     */
    private double limitCost(Workload workload, Plan plan) {
        boolean regular = workload.service().period() == 1
                && (workload.machines().shared() || !workload.machines().hasDelays());
        double least = workload.cost(workload.needed());
        double all = Math.min(workload.cost(workload.copies(plan)), least * (1 + plan.budget()));
        if (regular
                && plan.spares() == Spares.IDLE_ONLY
                && !plan.canOverload()
                && workload.slots() != Workload.UNLIMITED) {
            return least;
        }
        boolean runsAll = plan.spares() == Spares.ALWAYS && plan.delaySeconds() == 0 && !plan.groups();
        return regular && (runsAll || all == least || !Prediction.saturates(workload.utilization(all)))
                ? all
                : Simulator.saturatedCost(workload, plan, computeBudget.effort(), seed);
    }
}
