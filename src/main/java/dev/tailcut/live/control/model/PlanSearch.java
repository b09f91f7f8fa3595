package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.Predictor;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.Advice;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.planning.search.Ranking;
import dev.tailcut.model.planning.search.Sizing;
import dev.tailcut.model.planning.search.Slo;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.model.simulation.Interference;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Mix;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Predicts the candidates within a refit's share of a core: all roughly, then the few that matter precisely.
 *
 * @param requests how many the workload was fitted to
 * @param hedged the numbers of the kinds that are left to the adaptive hedge
 * @param losing whether copies are known not to pay, which leaves one copy to predict
 */
public record PlanSearch(
        ModelSettings settings,
        Workload workload,
        double overheadSeconds,
        int requests,
        Set<Integer> hedged,
        boolean losing,
        long seed) {
    /** Puts 120 requests beyond p99, which ranks plans well, as they all meet the same random numbers. */
    private static final int ROUGH_REQUESTS = 12_000;

    /**
     * A simulation this many times as long as the model's data adds a tenth to the noise that the data have already.
     */
    private static final int SIMULATED_FOR_EACH_TIMING = 5;

    /** No simulation is shorter than this, which still puts 40 requests beyond p99. */
    private static final int LEAST_REQUESTS = 4_000;

    /** So many of the roughly best plans are predicted precisely. Each costs as much as six rough predictions. */
    private static final int LEADERS = 3;

    /** A plan whose copies queue is passed over above this utilization, where a small error in the model is fatal. */
    private static final double MAX_UTILIZATION = 0.95;

    /** An earlier search is void once the load has moved by this much, which is above its noise. */
    private static final double LOAD_DRIFT = 0.04;

    /**
     * What a search found.
     *
     * @param finalists the candidates that are safe, and were predicted precisely enough to choose among
     * @param withoutBudget the best plan if there were no budget; null if there is none already, or no plan to choose
     * @param sizing null without an SLO
     * @param fresh false once a later refit has predicted only the plan in force again
     */
    public record Result(
            List<Prediction> candidates,
            List<Plan> finalists,
            Prediction.@Nullable Stable withoutBudget,
            Sizing.@Nullable Result sizing,
            PlanSearch searched,
            boolean fresh) {}

    /** Whether a candidate leaves enough room for an error in the model. */
    public static boolean isSafe(Prediction prediction) {
        return prediction instanceof Prediction.Stable
                && (!prediction.plan().canOverload() || prediction.utilization() <= MAX_UTILIZATION);
    }

    /** Searches all the plans. */
    Result all(Plan current) {
        Objective objective = settings.objective();
        PlanSpace space = settings.plans();
        boolean allHedged =
                space.withoutModel().isAdaptive() && !(workload.service() instanceof Mix) && !hedged.isEmpty();
        List<Plan> proposed = losing || allHedged ? List.of() : space.candidates(workload, objective, current, hedged);
        var always = new LinkedHashSet<>(
                losing ? List.of(space.singleCopy()) : List.of(space.singleCopy(), space.withoutModel(), current));
        List<Plan> plans =
                Stream.concat(proposed.stream(), always.stream()).distinct().toList();
        boolean few = plans.size() <= always.size() + LEADERS;
        List<Prediction> first = plans.stream()
                .map(plan -> few ? precisely(plan) : roughly(plan))
                .toList();
        var finalists = new HashSet<>(always);
        var advice = new Advice(first.stream().filter(PlanSearch::isSafe).toList(), objective);
        advice.ranked().stream().limit(few ? plans.size() : LEADERS).forEach(leader -> finalists.add(leader.plan()));
        // Kinds keep their plans while those are good, so a plan for kinds that is not proposed again is outdated.
        Predicate<Plan> outdated = plan -> !plan.byKind().isEmpty() && !proposed.contains(plan);
        List<Prediction> candidates = few ? first : refined(first, finalists);
        return new Result(
                candidates,
                candidates.stream()
                        .filter(PlanSearch::isSafe)
                        .map(Prediction::plan)
                        .filter(outdated.negate().and(finalists::contains))
                        .toList(),
                withoutBudget(),
                sizing(),
                this,
                true);
    }

    /** Whether an earlier search weighed the same plans on much the same load, from over half as many requests. */
    boolean isLike(PlanSearch earlier) {
        Workload old = earlier.workload;
        return settings.equals(earlier.settings)
                && hedged.equals(earlier.hedged)
                && losing == earlier.losing
                && requests < 2 * earlier.requests
                && (old.interference() == Interference.NONE) == (workload.interference() == Interference.NONE)
                && Math.abs(workload.cost(1) * workload.arrivals().rate() / old.servers() - old.load()) < LOAD_DRIFT;
    }

    /**
     * Predicts the plan in force, which must be a candidate. While nothing has moved, the other candidates keep their
     * places beside it.
     */
    Result renew(Result previous, Plan inForce) {
        return new Result(
                refined(previous.candidates(), Set.of(inForce)),
                previous.finalists(),
                previous.withoutBudget(),
                previous.sizing(),
                previous.searched(),
                false);
    }

    /**
     * Predicts some plans precisely, and moves the others as far as that moves the best of those. Candidates are
     * simulated on the same random numbers, so they share most of their error. Left alone, one could be listed as far
     * better than a plan that had beaten it. One copy's tail does not move with that of copies, so it is predicted
     * again only if it would otherwise seem the better plan.
     */
    private List<Prediction> refined(List<Prediction> rough, Set<Plan> some) {
        Objective objective = settings.objective();
        Prediction before = rough.stream()
                .filter(one -> some.contains(one.plan()))
                .min(Comparator.comparingDouble(one -> one.score(objective)))
                .orElseThrow();
        Prediction after = precisely(before.plan());
        boolean stable = before instanceof Prediction.Stable && after instanceof Prediction.Stable;
        double times = stable ? after.value(objective) / before.value(objective) : 1;
        double costs = stable ? after.cost() / before.cost() : 1;
        UnaryOperator<Prediction> refine = one -> {
            boolean single = one.plan().replicas() == 1;
            if (some.contains(one.plan()) || (single && one.score(objective) < after.score(objective))) {
                return one.plan().equals(after.plan()) ? after : precisely(one.plan());
            }
            return one instanceof Prediction.Stable old ? old.times(single ? 1 : times, costs) : one;
        };
        return rough.stream().map(refine).toList();
    }

    /** What lifting the budget would give: the best of the plans whose copies start soonest. */
    private Prediction.@Nullable Stable withoutBudget() {
        PlanSpace space = settings.plans();
        if (space.budget() == Plan.NO_BUDGET || space.isFixed()) {
            return null;
        }
        List<Plan> plans = space.withoutBudget().candidates(workload, settings.objective(), space.singleCopy(), hedged);
        double soonest = plans.stream()
                .filter(plan -> plan.replicas() > 1 && !plan.isAdaptive())
                .mapToDouble(Plan::delaySeconds)
                .min()
                .orElse(0);
        // The first proposal for kinds is the most generous.
        Optional<Plan> generous =
                plans.stream().filter(plan -> !plan.byKind().isEmpty()).findFirst();
        List<Prediction> unbudgeted = plans.stream()
                .filter(plan ->
                        plan.replicas() == 1 || generous.map(plan::equals).orElse(plan.delaySeconds() == soonest))
                .map(this::roughly)
                .filter(PlanSearch::isSafe)
                .toList();
        return Ranking.best(unbudgeted, settings.objective()).orElse(null);
    }

    /** The backends that the SLO needs, under the best plan that the loop could follow. Null without an SLO. */
    private Sizing.@Nullable Result sizing() {
        Slo slo = settings.slo();
        var predictor =
                new Predictor(Solver.SIMULATION, ComputeBudget.ONLINE, seed, settings.objective(), slo.percents());
        return slo.isEmpty()
                ? null
                : new Sizing(workload, slo, predictor, effortOf(ROUGH_REQUESTS), overheadSeconds, step -> {})
                        .find(settings.plans());
    }

    private Effort effortOf(long simulatedRequests) {
        return Effort.exactly(
                Math.max(LEAST_REQUESTS, Math.min(simulatedRequests, (long) SIMULATED_FOR_EACH_TIMING * requests)));
    }

    private Prediction roughly(Plan plan) {
        return predict(plan, settings.solver() == Solver.EXACT ? Solver.EXACT : Solver.SIMULATION, ROUGH_REQUESTS);
    }

    private Prediction precisely(Plan plan) {
        return predict(plan, settings.solver(), settings.light() ? ROUGH_REQUESTS : ComputeBudget.ONLINE_REQUESTS);
    }

    private Prediction predict(Plan plan, Solver solver, int simulatedRequests) {
        ComputeBudget budget = ComputeBudget.ONLINE.withEffort(effortOf(simulatedRequests));
        Prediction prediction =
                new Predictor(solver, budget, seed, settings.objective()).predictOrSimulate(workload, plan);
        return prediction instanceof Prediction.Stable stable ? stable.plus(overheadSeconds) : prediction;
    }
}
