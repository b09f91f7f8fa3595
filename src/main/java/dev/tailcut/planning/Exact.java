package dev.tailcut.planning;

import dev.tailcut.dispatch.Names;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;
import dev.tailcut.dispatch.Spares;
import dev.tailcut.queueing.AbsorptionTime;
import dev.tailcut.queueing.Allowance;
import dev.tailcut.queueing.UnsolvableException;
import dev.tailcut.queueing.nocancel.NoCancelQueue;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.MarkovArrivals;
import dev.tailcut.stochastic.PhaseService;
import java.util.Optional;

/** Says which plans and workloads the exact solver covers, and puts them to it. */
public final class Exact {
    private Exact() {}

    /** Why the solver's model is not this system, or nothing if it is. */
    public static Optional<String> obstacle(Workload workload, Plan plan) {
        if (!(workload.service() instanceof PhaseService)) {
            return Optional.of("it needs a service of type che, ph, exponential, erlang or hyperexponential");
        }
        if (!(workload.arrivals() instanceof MarkovArrivals)) {
            return Optional.of("it needs arrivals of type poisson, bursty or map");
        }
        int replicas = replicas(workload, plan);
        if (!workload.isPlain() || (replicas > 1 && plan.budget() != Plan.NO_BUDGET)) {
            return Optional.of("it does not cover a budget, or requests that affect each other");
        }
        boolean covered = switch (plan.policy()) {
            case NONE -> true;
            case NO_CANCEL -> replicas == 1 || (plan.spares() == Spares.ALWAYS && !plan.groups());
            case CANCEL_ON_COMPLETE -> replicas == 1 || plan.spares() == Spares.UNTIL_ANSWERED;
            case HEDGE -> replicas == 1;
            case PARTIAL_FORK -> false;
        };
        if (!covered) {
            return Optional.of("it does not cover " + plan.label() + (plan.groups() ? " in groups" : ""));
        }
        int shared = plan.groups() ? workload.backends() : workload.servers();
        return plan.policy() == Policy.CANCEL_ON_COMPLETE && shared % replicas != 0
                ? Optional.of(
                        "it covers " + Names.of(plan.policy()) + " only where r divides the " + shared + " servers")
                : Optional.empty();
    }

    /** With several slots a backend, the model lets two copies of a request share a backend, as tailcut never does. */
    static boolean isFaithful(Workload workload, Plan plan) {
        return workload.slots() == 1 || replicas(workload, plan) == 1;
    }

    static Prediction predict(Workload workload, Plan plan, Allowance allowance) {
        obstacle(workload, plan).ifPresent(reason -> {
            throw new UnsolvableException(reason);
        });
        int replicas = replicas(workload, plan);
        var queue = new NoCancelQueue(
                workload.servers(), replicas, (MarkovArrivals) workload.arrivals(), (PhaseService) workload.service());
        if (plan.policy() == Policy.CANCEL_ON_COMPLETE && replicas > 1) {
            queue = queue.cancellingLosers(allowance);
        }
        double cost = replicas * queue.service().mean();
        double utilization = workload.utilization(cost);
        if (Prediction.saturates(utilization)) {
            return new Prediction.Unstable(plan, Solver.EXACT, cost, utilization, workload.load() / utilization);
        }
        NoCancelQueue.Solution solution = queue.solve(allowance);
        AbsorptionTime time = solution.responseTime();
        var latency = new Latency(time.mean(), time::percentile);
        return new Prediction.Stable(plan, Solver.EXACT, cost, utilization, latency, solution.waitProbability(), null);
    }

    private static int replicas(Workload workload, Plan plan) {
        return Math.min(plan.replicas(), workload.backends());
    }
}
