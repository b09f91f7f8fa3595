package dev.tailcut.model.planning;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.cloning.ProcessorSharing;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.CopyTimes;
import dev.tailcut.model.stochastic.Service;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.util.ArithmeticUtils;
import org.jspecify.annotations.Nullable;

/**
 * Solves cloning under processor sharing, where a group of backends acts as one {@link ProcessorSharing} server. It
 * gives means, and no percentiles.
 */
final class CloningFamily implements Family {
    @Override
    public String name() {
        return "cloning";
    }

    @Override
    public Basis covers(Workload workload, Plan plan) {
        SolverConditions.requirePoisson(workload);
        SolverConditions.requirePlainTraffic(workload, plan);
        int r = workload.copies(plan);
        SolverConditions.require(
                workload.slots() == Workload.UNLIMITED && workload.needed() == 1,
                "it does not cover a limit on slots, or needed above 1, under processor sharing");
        SolverConditions.require(
                r == 1 || (plan.abortsLosers() && plan.delaySeconds() == 0 && plan.fork() == plan.replicas()),
                SolverConditions.uncovered(plan) + " under processor sharing");
        boolean synchronous = r == 1 || r == workload.backends() || plan.groups();
        SolverConditions.require(
                !synchronous || workload.backends() % r == 0, "it needs groups that divide the backends");
        boolean random = r == workload.backends() || plan.placement() == Placement.RANDOM;
        if (synchronous && random && !workload.machines().hasDelays()) {
            return Basis.EXACT;
        }
        SolverConditions.require(
                workload.service().period() == 1, "it covers uneven backends only in random groups without delays");
        double load = workload.utilization(
                r * ((CopyTimes) workload.service()).nth(1, r).mean());
        if (synchronous && random) {
            SolverConditions.require(Double.isFinite(mean(workload, plan)), "its bound for these delays is infinite");
            return Basis.UPPER_BOUND;
        }
        SolverConditions.requireIdenticalBackendsWithoutDelays(workload);
        SolverConditions.require(random || plan.placement().goesByLoad(), "it does not cover round-robin placement");
        SolverConditions.require(
                load >= 1 ? synchronous : random || ProcessorSharing.fitCovers(load),
                "its approximation does not hold at a utilization of " + Formats.number(load));
        return load >= 1 ? Basis.EXACT : Basis.APPROXIMATION;
    }

    @Override
    public Prediction solve(Workload workload, Plan plan, SolverLimits limits) {
        Basis basis = covers(workload, plan);
        int r = workload.copies(plan);
        double[] groups = groupMeans(workload, r);
        double slowest = r * Arrays.stream(groups).max().orElseThrow();
        double cost = r * Arrays.stream(groups).average().orElseThrow();
        return Prediction.ifStable(
                workload,
                plan,
                basis,
                Prediction.saturates(workload.utilization(slowest)) ? slowest : cost,
                () -> Prediction.SteadyState.ofMean(mean(workload, plan), 0));
    }

    @Override
    public List<Formula> formulas(Workload workload, Plan plan, List<Double> percents) {
        String source = workload.machines().hasDelays()
                ? "Theorems 5 to 7"
                : plan.groups() || workload.copies(plan) % workload.backends() <= 1 ? "Theorem 2" : "Theorem 8";
        return coverage(workload, plan).stream()
                .map(basis -> new Formula(Formula.MEAN, basis, mean(workload, plan), source))
                .toList();
    }

    private static double mean(Workload workload, Plan plan) {
        int r = workload.copies(plan);
        boolean random = r == workload.backends() || plan.placement() == Placement.RANDOM;
        return meanOf(workload.machines().arrivalDelay())
                + Arrays.stream(groupMeans(workload, r))
                        .map(mean -> {
                            double load = workload.utilization(r * mean);
                            return random || load >= 1
                                    ? ProcessorSharing.random(mean, load)
                                    : ProcessorSharing.leastLoaded(mean, load, (double) workload.backends() / r);
                        })
                        .average()
                        .orElseThrow();
    }

    /**
     * Returns the mean time for which a request occupies each distinct group of {@code r} backends: the time of its
     * fastest copy, plus the delay in cancelling the others.
     */
    private static double[] groupMeans(Workload workload, int r) {
        var service = (CopyTimes) workload.service();
        double lingering = r == 1 ? 0 : meanOf(workload.machines().cancelDelay());
        int kinds = service.period() / ArithmeticUtils.gcd(service.period(), r);
        return IntStream.range(0, kinds)
                .mapToDouble(group -> service.nth(1, r, group * r).mean() + lingering)
                .toArray();
    }

    private static double meanOf(@Nullable Service delay) {
        return delay == null ? 0 : delay.mean();
    }
}
