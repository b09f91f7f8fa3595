package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.QueueOrder;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.ParallelJob;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.Service;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The plans that a user's settings allow. A null policy, number of replicas, delay or fork is left to the search.
 *
 * @param spares the rules to try; empty for the policy's default, or mostly idle-only if the policy is searched
 * @param placement null for the policy's default
 * @param queueOrder null for the order of arrival
 */
public record PlanSpace(
        @Nullable Policy policy,
        @Nullable Integer replicas,
        int maxReplicas,
        List<Spares> spares,
        @Nullable Double delaySeconds,
        @Nullable Integer fork,
        int maxFork,
        @Nullable Placement placement,
        @Nullable QueueOrder queueOrder,
        boolean groups,
        boolean backendsCancel,
        double budget) {

    /** The default of {@code serve}. It gets nearly all of a hedge's gain, and copies reach what backends share. */
    public static final double SERVE_BUDGET = 0.25;

    /** The percentiles of one copy's time that are tried as a hedge's delay. */
    private static final List<Double> DELAY_PERCENTS = List.of(50.0, 75.0, 87.0, 93.0, 95.5, 98.0);

    private static final int DELAY_DRAWS = 20_000;

    public static PlanSpace only(Plan plan) {
        return new PlanSpace(
                plan.policy(),
                plan.replicas(),
                plan.replicas(),
                List.of(plan.spares()),
                plan.delaySeconds(),
                plan.fork(),
                plan.fork(),
                plan.placement(),
                plan.queueOrder(),
                plan.groups(),
                plan.backendsCancel(),
                plan.budget());
    }

    /** Whether the settings leave nothing to choose. */
    public boolean isFixed() {
        if (policy == null || policy == Policy.NONE) {
            return policy != null;
        }
        return replicas != null
                && spares.size() <= 1
                && (policy != Policy.HEDGE || delaySeconds != null || replicas == 1)
                && (policy != Policy.PARTIAL_FORK || fork != null);
    }

    /** Whether any of the plans sends an extra copy. */
    public boolean allowsCopies() {
        return mostReplicas() > 1 && budget > 0;
    }

    /** The plan to follow without a model: the adaptive hedge if nothing that was set rules it out. */
    public Plan withoutModel() {
        boolean open = policy == null && replicas == null && delaySeconds == null && spares.isEmpty() && !groups;
        return open && allowsCopies() ? singleCopy().adaptive() : initialPlan();
    }

    /** The plan to follow before any request has been answered: the fixed one, or else one copy. */
    public Plan initialPlan() {
        if (!isFixed()) {
            return singleCopy();
        }
        Policy fixed = Objects.requireNonNull(policy);
        return plan(
                fixed,
                Objects.requireNonNullElse(replicas, 1),
                sparesFor(fixed, 1).get(0),
                Objects.requireNonNullElse(delaySeconds, 0.0),
                Objects.requireNonNullElse(fork, 1));
    }

    /** The plan that adds no load. */
    public Plan singleCopy() {
        return unreplicated(1);
    }

    /** The plan that runs only the copies that a request needs. */
    public Plan unreplicated(int needed) {
        Policy single = Objects.requireNonNullElse(policy, Policy.NONE);
        return plan(
                single,
                needed,
                sparesFor(single, 1).get(0),
                0,
                Objects.requireNonNullElse(fork, Math.min(maxReplicas, maxFork)));
    }

    /** The most queues that a partial fork may join. */
    public int widestFork() {
        return Objects.requireNonNullElse(fork, maxFork);
    }

    /** The most copies that any of the plans runs. */
    public int mostReplicas() {
        return policy == Policy.NONE ? 1 : Objects.requireNonNullElse(replicas, maxReplicas);
    }

    /**
     * Whether each kind of request gets a plan of its own. A named policy has one for all, unless it has a delay to
     * choose.
     */
    public boolean isByKind() {
        return !isFixed() && !groups && (policy == null || (policy == Policy.HEDGE && delaySeconds == null));
    }

    /** With what {@code serve} does under {@code policy: auto}, wherever nothing else was asked for. */
    public PlanSpace withDefaultsOfServe() {
        return policy != null
                ? this
                : withFirstCopies(
                        Objects.requireNonNullElse(placement, Placement.FASTEST),
                        Objects.requireNonNullElse(queueOrder, QueueOrder.SHORTEST));
    }

    private PlanSpace withFirstCopies(Placement rule, QueueOrder order) {
        return new PlanSpace(
                policy,
                replicas,
                maxReplicas,
                spares,
                delaySeconds,
                fork,
                maxFork,
                rule,
                order,
                groups,
                backendsCancel,
                budget);
    }

    public PlanSpace withoutBudget() {
        return new PlanSpace(
                policy,
                replicas,
                maxReplicas,
                spares,
                delaySeconds,
                fork,
                maxFork,
                placement,
                queueOrder,
                groups,
                backendsCancel,
                Plan.NO_BUDGET);
    }

    public List<Plan> candidates(Workload workload) {
        return candidates(workload, Objective.P99, singleCopy());
    }

    /**
     * The plans to predict. Where kinds get their own, each keeps its part of the current plan if that is still good.
     */
    public List<Plan> candidates(Workload workload, Objective objective, Plan current) {
        return candidates(workload, objective, current, Set.of());
    }

    /** The plans to predict, where the kinds whose numbers are in {@code hedged} are left to the adaptive hedge. */
    public List<Plan> candidates(Workload workload, Objective objective, Plan current, Set<Integer> hedged) {
        if (isByKind() && workload.service() instanceof Mix mix) {
            return new KindSearch(this, workload, mix, objective, current, hedged).proposals();
        }
        if (isFixed()) {
            return List.of(initialPlan());
        }
        if (workload.service() instanceof ParallelJob) {
            return IntStream.rangeClosed(1, Math.min(2, Math.min(workload.backends(), mostReplicas())))
                    .filter(count -> replicas == null || count == Math.min(replicas, workload.backends()))
                    .mapToObj(count -> count == 1 ? Policy.NONE : Policy.CANCEL_ON_COMPLETE)
                    .map(chosen -> plan(chosen, 2, chosen.defaultSpares(), 0, 1))
                    .toList();
        }
        var plans = new ArrayList<>(
                plans(workload, policies().contains(Policy.HEDGE) ? delays(workload.service()) : List.of()));
        if (withoutModel().isAdaptive() && workload.needed() == 1 && workload.mostCopies() > 1) {
            plans.add(withoutModel());
        }
        return plans;
    }

    /** The rules for spares that a search tries, with the one that it tries most first. */
    List<Spares> sparesTried(Workload workload) {
        return sparesFor(Policy.HEDGE, 2, workload);
    }

    /**
     * Where no limit is known there is no line to keep a place in, so a search tries only copies that stay within room.
     */
    private List<Spares> sparesFor(Policy tried, int count, Workload workload) {
        List<Spares> rules = sparesFor(tried, count);
        return workload.machines().limited() || !spares.isEmpty() ? rules : rules.subList(0, 1);
    }

    /** Two digits, so that a delay reads well, and seldom changes with the noise of a fit. */
    static double roundedDelay(double seconds) {
        return new BigDecimal(seconds, new MathContext(2)).doubleValue();
    }

    /** Every plan that is the same for all requests. Hedges have the given delays, unless one is set. */
    List<Plan> plans(Workload workload, List<Double> hedgeDelays) {
        var plans = new ArrayList<Plan>();
        if (policy == null || replicas == null) {
            plans.add(unreplicated(workload.needed()));
        }
        for (Policy tried : policies()) {
            List<Double> delays =
                    tried != Policy.HEDGE ? List.of(0.0) : delaySeconds != null ? List.of(delaySeconds) : hedgeDelays;
            for (int count : replicaCounts(tried, workload)) {
                for (Spares rule : sparesFor(tried, count, workload)) {
                    for (int queues : forks(tried, count, workload.backends())) {
                        delays.forEach(delay -> plans.add(plan(tried, count, rule, delay, queues)));
                    }
                }
            }
        }
        // Left to the search, groups are all of one size.
        List<Plan> even = plans.stream()
                .filter(plan -> !groups || workload.backends() % plan.fork() == 0)
                .distinct()
                .toList();
        return even.isEmpty() || (replicas != null && policy != Policy.PARTIAL_FORK) || fork != null
                ? plans.stream().distinct().toList()
                : even;
    }

    private List<Policy> policies() {
        if (policy != null) {
            return List.of(policy);
        }
        return backendsCancel
                ? List.of(Policy.NO_CANCEL, Policy.CANCEL_ON_COMPLETE, Policy.HEDGE)
                : List.of(Policy.NO_CANCEL, Policy.HEDGE);
    }

    private List<Integer> replicaCounts(Policy tried, Workload workload) {
        if (replicas != null) {
            return replicas == 1 && policy == null ? List.of() : List.of(replicas);
        }
        boolean forks = tried == Policy.PARTIAL_FORK;
        int most = Math.min(Math.min(maxReplicas, workload.mostCopies()), forks ? widestFork() : maxReplicas);
        return IntStream.rangeClosed(workload.needed() + (forks ? 0 : 1), most)
                .boxed()
                .toList();
    }

    /** Near saturation no slot is ever idle, so a search also tries a single hedge that keeps its place in line. */
    private List<Spares> sparesFor(Policy tried, int count) {
        if (!spares.isEmpty()) {
            return spares;
        }
        if (policy != null || tried == Policy.NONE) {
            return List.of(tried.defaultSpares());
        }
        return tried != Policy.NO_CANCEL && count == 2
                ? List.of(Spares.IDLE_ONLY, Spares.UNTIL_ANSWERED)
                : List.of(Spares.IDLE_ONLY);
    }

    /** A longer fork only shortens the wait, but each queue joined costs the dispatcher work. */
    private List<Integer> forks(Policy tried, int count, int backends) {
        if (tried != Policy.PARTIAL_FORK || fork != null) {
            return List.of(Objects.requireNonNullElse(fork, count));
        }
        return Stream.of(count, Math.max(count, Math.min(maxReplicas, maxFork)), maxFork)
                .map(queues -> Math.min(queues, backends))
                .toList();
    }

    private List<Double> delays(Service service) {
        Service.Sampler sampler = service.sampler(new KeyedRandom(0));
        double[] times = IntStream.range(0, DELAY_DRAWS)
                .mapToDouble(draw -> sampler.drawAlone())
                .sorted()
                .toArray();
        return DELAY_PERCENTS.stream()
                .map(percent -> roundedDelay(Percentiles.ofSorted(times, percent)))
                .toList();
    }

    private Plan plan(Policy chosen, int count, Spares rule, double delay, int queues) {
        return Plan.of(chosen, count)
                .withSpares(rule)
                .withDelay(delay)
                .withFork(queues)
                .withPlacement(Objects.requireNonNullElse(placement, chosen.defaultPlacement()), groups)
                .withQueueOrder(Objects.requireNonNullElse(queueOrder, QueueOrder.ARRIVAL))
                .withBackendsCancel(backendsCancel)
                .withBudget(budget);
    }
}
