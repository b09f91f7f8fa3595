package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.speeds.TailEstimate;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.CopyTimes;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** Approximates backends whose speed changes, by the quick {@link TailEstimate}. It gives percentiles, and no mean. */
final class SpeedsFamily implements Family {
    @Override
    public String name() {
        return "changing-speeds";
    }

    @Override
    public Basis covers(Workload workload, Plan plan) {
        SolverConditions.require(
                workload.slots() == Workload.UNLIMITED
                        && workload.copies(plan) == 1
                        && (plan.placement() == Placement.ROUND_ROBIN || workload.backends() == 1),
                "with speeds, it covers only one copy, placed round-robin, under processor sharing");
        SolverConditions.requirePlainTraffic(workload, plan);
        SolverConditions.requireIdenticalBackendsWithoutDelays(workload);
        SolverConditions.require(
                workload.arrivals() instanceof Poisson || workload.arrivals() instanceof Bursty,
                "with speeds, it needs poisson or bursty arrivals");
        double scv = scv(workload);
        SolverConditions.require(
                scv > 0.999 && Double.isFinite(scv), "with speeds, it needs sizes of a finite SCV of at least 1");
        return Basis.APPROXIMATION;
    }

    @Override
    public Prediction solve(Workload workload, Plan plan, SolverLimits limits) {
        return Prediction.ifStable(workload, plan, covers(workload, plan), workload.cost(1), () -> {
            TailEstimate tail = estimate(workload);
            return new Prediction.SteadyState(
                    new Latency(Double.NaN, Double.NaN, percent -> tail.responseTime(1 - percent / 100)), 0);
        });
    }

    @Override
    public List<Formula> formulas(Workload workload, Plan plan, List<Double> percents) {
        var all = new ArrayList<Formula>();
        if (coverage(workload, plan).isPresent() && !Prediction.saturates(workload.load())) {
            TailEstimate tail = estimate(workload);
            for (double percent : percents) {
                String label = new Objective(percent).label();
                double chance = 1 - percent / 100;
                all.add(new Formula(label, Basis.APPROXIMATION, tail.responseTime(chance), "Section 4.3"));
                all.add(new Formula("workload-" + label, Basis.APPROXIMATION, tail.workload(chance), "Equation 4"));
            }
        }
        return all;
    }

    private static TailEstimate estimate(Workload workload) {
        double dispersion = workload.arrivals() instanceof Bursty bursty
                ? bursty.scv() + (bursty.scv() - 1) * bursty.decay() / (1 - bursty.decay())
                : 1;
        return new TailEstimate(
                workload.backends(),
                workload.arrivals().rate(),
                dispersion,
                workload.service().mean(),
                Math.max(1, scv(workload)),
                Objects.requireNonNull(workload.machines().speeds()));
    }

    private static double scv(Workload workload) {
        return ((CopyTimes) workload.service()).alone().moment(2)
                        / Math.pow(workload.service().mean(), 2)
                - 1;
    }
}
