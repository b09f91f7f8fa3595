package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.planning.ForkJoinFamily;
import dev.tailcut.model.queueing.forkjoin.SingleServer;
import dev.tailcut.model.simulation.Workload;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The rule of thumb of Joshi, Soljanin and Wornell's Definition 8: fork as widely as is allowed, and keep the number of
 * copies whose estimated mean is lowest within the budget. It needs no simulation.
 *
 * @param mean the estimated mean response time, which is that of fixed groups of {@code replicas} backends
 */
public record ForkStrategy(int fork, int replicas, double mean, double cost) {
    /**
     * Applies the rule. Returns nothing unless the plans are partial forks that the fork-join formulas apply to, and
     * some number of copies is stable within the budget.
     */
    public static Optional<ForkStrategy> of(Workload workload, PlanSpace plans) {
        if (plans.policy() != Policy.PARTIAL_FORK || !ForkJoinFamily.applies(workload)) {
            return Optional.empty();
        }
        int fork = Math.min(plans.widestFork(), workload.backends());
        double budget = workload.cost(workload.needed()) * (1 + plans.budget()) * (1 + 1e-4);
        return IntStream.rangeClosed(workload.needed(), Math.min(fork, plans.mostReplicas()))
                .mapToObj(r -> {
                    SingleServer group =
                            ForkJoinFamily.systemOf(workload).group(r).splitMerge();
                    return new ForkStrategy(fork, r, group.meanResponse(), r * group.meanService());
                })
                .filter(one -> one.cost <= budget && Double.isFinite(one.mean))
                .min(Comparator.comparingDouble(ForkStrategy::mean));
    }
}
