package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.queueing.forkjoin.ForkJoin;
import dev.tailcut.model.queueing.forkjoin.SingleServer;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.CopyTimes;
import dev.tailcut.model.stochastic.TailShape;
import java.util.ArrayList;
import java.util.List;

/**
 * Solves the (n, r_f, r, k) systems of {@link ForkJoin}: n backends, {@code fork}, {@code replicas} and {@code needed}.
 */
public final class ForkJoinFamily implements Family {
    /**
     * Returns whether the plan queues a request at every backend and keeps only the first copy to start. That serves
     * requests just as a central queue does.
     */
    static boolean cancelsEarlyEverywhere(Workload workload, Plan plan) {
        return plan.replicas() == 1 && plan.fork() >= workload.backends();
    }

    /** Returns whether a plan with a central queue runs every request on every backend, as a full fork does. */
    static boolean actsAsOneServer(Workload workload, Plan plan) {
        return workload.copies(plan) == workload.servers()
                && workload.needed() == 1
                && (workload.backends() == 1
                        || (plan.policy() == Policy.CANCEL_ON_COMPLETE && plan.spares() == Spares.UNTIL_ANSWERED));
    }

    public static ForkJoin systemOf(Workload workload) {
        return new ForkJoin(
                workload.backends(), workload.needed(), workload.arrivals().rate(), (CopyTimes) workload.service());
    }

    /** Returns whether the workload meets the assumptions that all of this family's formulas share. */
    public static boolean applies(Workload workload) {
        try {
            check(workload);
            return true;
        } catch (UnsolvableException other) {
            return false;
        }
    }

    @Override
    public String name() {
        return "fork-join";
    }

    @Override
    public Basis covers(Workload workload, Plan plan) {
        check(workload);
        SolverConditions.requirePlainTraffic(workload, plan);
        if (workload.needed() == 1 && isFullFork(workload, plan)) {
            return Basis.EXACT;
        }
        if (cancelsEarlyEverywhere(workload, plan)) {
            return Basis.APPROXIMATION;
        }
        SolverConditions.require(
                ((CopyTimes) workload.service()).isIndependent() || workload.needed() == 1,
                "its bounds need independent copies");
        SolverConditions.require(
                isFullFork(workload, plan) || startsOnlyTheNeeded(workload, plan),
                SolverConditions.uncovered(plan)
                        + "; it needs a fork to all backends, or to a random one of equal groups");
        return Basis.UPPER_BOUND;
    }

    @Override
    public Prediction solve(Workload workload, Plan plan, SolverLimits limits) {
        Basis basis = covers(workload, plan);
        ForkJoin system = systemOf(workload);
        if (basis == Basis.EXACT) {
            int r = workload.copies(plan);
            SingleServer server = system.group(r).splitMerge();
            return Prediction.ifStable(
                    workload,
                    plan,
                    basis,
                    r * server.meanService(),
                    () -> new Prediction.SteadyState(
                            new Latency(server.meanResponse(), server.deviation(), server::percentile), server.load()));
        }
        List<Formula> formulas = formulas(workload, plan, List.of());
        double cost = least(formulas, Formula.COST, basis);
        double mean = least(formulas, Formula.MEAN, basis);
        SolverConditions.require(
                Double.isFinite(mean)
                        || (workload.copies(plan) == workload.needed() && Prediction.saturates(workload.load())),
                "its formulas have no finite value for this system");
        return Prediction.ifStable(workload, plan, basis, cost, () -> Prediction.SteadyState.ofMean(mean, Double.NaN));
    }

    @Override
    public List<Formula> formulas(Workload workload, Plan plan, List<Double> percents) {
        var all = new ArrayList<Formula>();
        int k = workload.needed();
        int r = workload.copies(plan);
        if (!applies(workload) || (plan.budget() != Plan.NO_BUDGET && r > k)) {
            return all;
        }
        ForkJoin system = systemOf(workload);
        ForkJoin group = system.group(r);
        SingleServer splitMerge = group.splitMerge();
        boolean fullFork = isFullFork(workload, plan);
        if (fullFork && k == 1) {
            String source = r == workload.backends() ? "Theorem 1" : "Lemma 3";
            all.add(new Formula(Formula.MEAN, Basis.EXACT, splitMerge.meanResponse(), source));
            all.add(new Formula(Formula.COST, Basis.EXACT, r * splitMerge.meanService(), source));
            return all;
        }
        if (r == k) {
            all.add(new Formula(Formula.COST, Basis.EXACT, workload.cost(k), k == 1 ? "Theorem 2" : "Theorem 6"));
        }
        if (cancelsEarlyEverywhere(workload, plan) && !Prediction.saturates(workload.load())) {
            all.add(new Formula(Formula.MEAN, Basis.APPROXIMATION, system.earlyCancelLatency(), "Theorem 2"));
        } else if (!fullFork) {
            all.add(new Formula(Formula.MEAN, Basis.APPROXIMATION, splitMerge.meanResponse(), "Definition 8"));
        }
        if (!fullFork && r > k) {
            all.add(new Formula(Formula.COST, Basis.APPROXIMATION, r * splitMerge.meanService(), "Definition 8"));
        }
        if (system.service().isIndependent()) {
            all.addAll(k == 1 ? costBounds(system, r) : bounds(workload, plan));
        }
        return all;
    }

    /** Returns the bounds on cost of Theorem 3, which hold however the copies' starts are staggered. */
    private static List<Formula> costBounds(ForkJoin system, int r) {
        TailShape shape = system.service().tailShape();
        if (r == 1 || shape == TailShape.NEITHER) {
            return List.of();
        }
        double together = r * system.service().nth(1, r).mean();
        double alone = system.service().mean();
        return List.of(
                new Formula(Formula.COST, Basis.LOWER_BOUND, Math.min(together, alone), "Theorem 3"),
                new Formula(Formula.COST, Basis.UPPER_BOUND, Math.max(together, alone), "Theorem 3"));
    }

    private static List<Formula> bounds(Workload workload, Plan plan) {
        var all = new ArrayList<Formula>();
        ForkJoin system = systemOf(workload);
        ForkJoin group = system.group(workload.copies(plan));
        if (isFullFork(workload, plan)) {
            all.add(new Formula(Formula.MEAN, Basis.LOWER_BOUND, group.latencyAtLeast(), "Theorem 4"));
            all.add(new Formula(
                    Formula.MEAN, Basis.UPPER_BOUND, group.splitMerge().meanResponse(), "Theorem 4"));
            if (group.n() == group.k()) {
                all.add(new Formula(Formula.MEAN, Basis.UPPER_BOUND, group.earlyCancelLatencyAtMost(), "Lemma 8"));
            } else {
                all.add(new Formula(Formula.COST, Basis.LOWER_BOUND, group.costAtLeast(), "Theorem 5"));
                all.add(new Formula(Formula.COST, Basis.UPPER_BOUND, group.costAtMost(), "Theorem 5"));
            }
        } else if (startsOnlyTheNeeded(workload, plan)) {
            all.add(new Formula(Formula.MEAN, Basis.UPPER_BOUND, system.earlyCancelLatencyAtMost(), "Theorem 6"));
        }
        return all;
    }

    private static void check(Workload workload) {
        SolverConditions.requirePoisson(workload);
        SolverConditions.requireIdenticalBackendsWithoutDelays(workload);
        SolverConditions.require(
                workload.slots() == 1
                        && workload.machines().speeds() == null
                        && workload.service() instanceof CopyTimes,
                "it needs one slot for each backend under partial-fork");
    }

    /**
     * Returns whether each request keeps a copy on every backend of the tier, or on every backend of one of its equal
     * groups, chosen at random.
     */
    private static boolean isFullFork(Workload workload, Plan plan) {
        int r = workload.copies(plan);
        return r == workload.backends()
                || (plan.fork() == r
                        && plan.placement() == Placement.RANDOM
                        && (r == 1 || (plan.groups() && workload.backends() % r == 0)));
    }

    private static boolean startsOnlyTheNeeded(Workload workload, Plan plan) {
        return plan.replicas() == workload.needed() && plan.fork() >= workload.backends();
    }

    private static double least(List<Formula> formulas, String of, Basis basis) {
        return formulas.stream()
                .filter(one -> one.of().equals(of) && (one.basis() == basis || one.basis() == Basis.EXACT))
                .mapToDouble(Formula::value)
                .min()
                .orElse(Double.POSITIVE_INFINITY);
    }
}
