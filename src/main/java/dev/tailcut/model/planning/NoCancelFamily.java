package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.queueing.AbsorptionTime;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.nocancel.NoCancelQueue;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.PhaseService;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;

/** Solves one central queue with phase-type service, by {@link NoCancelQueue}. */
final class NoCancelFamily implements Family {
    @Override
    public String name() {
        return "no-cancel";
    }

    @Override
    public Basis covers(Workload workload, Plan plan) {
        SolverConditions.require(workload.needed() == 1, "it covers needed above 1 only under partial-fork");
        SolverConditions.require(
                workload.service() instanceof PhaseService,
                "it needs a service of type che, ph, exponential, erlang or hyperexponential");
        SolverConditions.requireMarkovArrivals(workload);
        SolverConditions.requirePlainTraffic(workload, plan);
        SolverConditions.requireIdenticalBackendsWithoutDelays(workload);
        int replicas = workload.copies(plan);
        boolean covered = switch (plan.policy()) {
            case NO_CANCEL -> plan.spares() == Spares.ALWAYS && !plan.groups();
            case CANCEL_ON_COMPLETE -> plan.spares() == Spares.UNTIL_ANSWERED;
            case NONE, HEDGE, PARTIAL_FORK -> false;
        };
        SolverConditions.require(replicas == 1 || covered, SolverConditions.uncovered(plan));
        int shared = plan.groups() ? workload.backends() : workload.servers();
        SolverConditions.require(
                plan.policy() != Policy.CANCEL_ON_COMPLETE || shared % replicas == 0,
                "it covers cancel-on-complete only where r divides the " + shared + " servers");
        // With several slots on a backend, the model lets two copies of a request share it, which tailcut never does.
        return workload.slots() == 1 || replicas == 1 ? Basis.EXACT : Basis.APPROXIMATION;
    }

    @Override
    public Prediction solve(Workload workload, Plan plan, SolverLimits limits) {
        Basis basis = covers(workload, plan);
        int replicas = workload.copies(plan);
        var queue = new NoCancelQueue(
                workload.servers(), replicas, (MarkovArrivals) workload.arrivals(), (PhaseService) workload.service());
        if (plan.policy() == Policy.CANCEL_ON_COMPLETE && replicas > 1) {
            queue = queue.cancellingLosers(limits);
        }
        NoCancelQueue chosen = queue;
        return Prediction.ifStable(
                workload, plan, basis, replicas * queue.service().mean(), () -> {
                    NoCancelQueue.Solution solution = chosen.solve(limits);
                    AbsorptionTime time = solution.responseTime();
                    return new Prediction.SteadyState(
                            new Latency(time.mean(), time.deviation(), time::percentile), solution.waitProbability());
                });
    }
}
