package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.Predictor;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.Ranking;
import dev.tailcut.model.planning.search.Sizing;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Mix;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Predicts the candidates within a refit's share of a core: all roughly, then the few that matter precisely.
 *
 * @param requests how many the workload was fitted to
 */
record PlanSearch(
        ModelSettings settings, Workload workload, double overheadSeconds, int requests, boolean light, long seed) {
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

    /** A plan that gains less than this share on one copy in a rough prediction is not worth a precise one. */
    private static final double LEAST_ROUGH_GAIN = 0.02;

    /**
     * If fewer requests than this wait under a plan for the kinds, slots are plentiful, and no thriftier one can win.
     */
    private static final double RARE_WAIT = 0.001;

    /** A plan whose copies queue is passed over above this utilization, where a small error in the model is fatal. */
    private static final double MAX_UTILIZATION = 0.95;

    /** The finalists are the candidates that are safe, and were predicted precisely enough to choose among. */
    record Result(List<Prediction> candidates, List<Plan> finalists) {}

    Result all(Plan current) {
        List<Plan> proposed = settings.plans().candidates(workload, settings.objective(), current);
        return isByKind() ? amongProposals(proposed, current) : amongAll(proposed, current);
    }

    /**
     * The proposals run from one copy, through the most generous, to the thriftiest. Kinds keep their plans while those
     * are good, so a current plan that is not proposed again is outdated, and is no finalist.
     */
    private Result amongProposals(List<Plan> proposed, Plan current) {
        var candidates = new ArrayList<Prediction>();
        for (Plan plan : proposed) {
            Prediction prediction = precisely(plan);
            candidates.add(prediction);
            if (plan.replicas() > 1
                    && plan.budget() != Plan.NO_BUDGET
                    && prediction instanceof Prediction.Stable stable
                    && stable.waitProbability() < RARE_WAIT
                    && Ranking.fair(candidates, settings.objective()).contains(stable)) {
                break;
            }
        }
        List<Plan> finalists = candidates.stream()
                .filter(PlanSearch::isSafe)
                .map(Prediction::plan)
                .toList();
        if (candidates.stream().noneMatch(one -> one.plan().equals(current))) {
            candidates.add(roughly(current));
        }
        return new Result(List.copyOf(candidates), finalists);
    }

    private Result amongAll(List<Plan> proposed, Plan current) {
        Objective objective = settings.objective();
        Plan single = settings.plans().singleCopy();
        List<Plan> plans = Stream.concat(proposed.stream(), Stream.of(single, current))
                .distinct()
                .toList();
        boolean few = plans.size() <= LEADERS + 2;
        List<Prediction> first = plans.stream()
                .map(plan -> few ? precisely(plan) : roughly(plan))
                .toList();
        List<Prediction> safe = first.stream().filter(PlanSearch::isSafe).toList();
        double toBeat =
                (1 - LEAST_ROUGH_GAIN) * first.get(plans.indexOf(single)).score(objective);
        var finalists = new HashSet<>(List.of(single, current));
        safe.stream()
                .filter(one -> few || one.score(objective) < toBeat)
                .sorted(Comparator.comparingDouble(one -> one.score(objective)))
                .limit(few ? plans.size() : LEADERS)
                .forEach(leader -> finalists.add(leader.plan()));
        Ranking.best(safe, objective, Ranking.tolerance(safe, objective)).ifPresent(best -> finalists.add(best.plan()));
        List<Prediction> candidates = few ? first : refined(first, finalists);
        return new Result(
                candidates,
                candidates.stream()
                        .filter(one -> finalists.contains(one.plan())
                                && isSafe(one)
                                && one.plan().byKind().isEmpty())
                        .map(Prediction::plan)
                        .toList());
    }

    /** Predicts the finalists precisely, and moves the others as far as that moves the best of them. */
    private List<Prediction> refined(List<Prediction> rough, Set<Plan> finalists) {
        Objective objective = settings.objective();
        Map<Plan, Prediction> precise = finalists.stream().collect(Collectors.toMap(plan -> plan, this::precisely));
        Prediction leader = rough.stream()
                .filter(one -> finalists.contains(one.plan()))
                .min(Comparator.comparingDouble(one -> one.score(objective)))
                .orElseThrow();
        var rescaling = Rescaling.between(leader, precise.getOrDefault(leader.plan(), leader), objective);
        return rough.stream()
                .map(one -> precise.getOrDefault(one.plan(), rescaling.apply(one)))
                .toList();
    }

    /** Predicts the plan in force. While nothing has moved, the other candidates keep their places beside it. */
    Result renew(FittedModel previous, Plan inForce) {
        Prediction old = previous.of(inForce).orElse(null);
        if (old == null) {
            return new Result(previous.candidates(), previous.finalists());
        }
        Prediction renewed = precisely(inForce);
        var rescaling = Rescaling.between(old, renewed, settings.objective());
        return new Result(
                previous.candidates().stream()
                        .map(one -> one.plan().equals(inForce)
                                ? renewed
                                : one.plan().replicas() == 1
                                        ? oneCopyBeside(renewed, one, rescaling)
                                        : rescaling.apply(one))
                        .toList(),
                previous.finalists());
    }

    /**
     * One copy keeps its own latency, since its tail does not move with that of copies. If it would then seem the
     * better plan, it is predicted again, since the other may only have met worse random numbers.
     */
    private Prediction oneCopyBeside(Prediction renewed, Prediction old, Rescaling rescaling) {
        return old.score(settings.objective()) < renewed.score(settings.objective())
                ? precisely(old.plan())
                : rescaling.ofCostOnly().apply(old);
    }

    /** What lifting the budget would give: the best of the plans whose copies all start at once. */
    Prediction.@Nullable Stable withoutBudget() {
        if (settings.plans().budget() == Plan.NO_BUDGET || settings.plans().isFixed()) {
            return null;
        }
        if (isByKind()) {
            return Ranking.best(
                            settings
                                    .plans()
                                    .withoutBudget()
                                    .candidates(
                                            workload,
                                            settings.objective(),
                                            settings.plans().singleCopy())
                                    .stream()
                                    .limit(2)
                                    .map(this::roughly)
                                    .filter(PlanSearch::isSafe)
                                    .toList(),
                            settings.objective())
                    .orElse(null);
        }
        List<Plan> candidates = settings.plans().candidates(workload);
        double soonest = candidates.stream()
                .filter(plan -> plan.replicas() > 1)
                .mapToDouble(Plan::delaySeconds)
                .min()
                .orElse(0);
        List<Prediction> unbudgeted = candidates.stream()
                .filter(plan -> plan.replicas() == 1 || plan.delaySeconds() == soonest)
                .map(plan -> roughly(plan.withBudget(Plan.NO_BUDGET)))
                .filter(PlanSearch::isSafe)
                .toList();
        return Ranking.best(unbudgeted, settings.objective()).orElse(null);
    }

    /** The backends that the SLO needs, under the best plan that the loop could follow. Null without an SLO. */
    Sizing.@Nullable Result sizing() {
        if (settings.slo().isEmpty()) {
            return null;
        }
        var predictor = new Predictor(
                Solver.SIMULATION,
                ComputeBudget.ONLINE,
                seed,
                settings.objective(),
                settings.slo().percents());
        var sizing =
                new Sizing(workload, settings.slo(), predictor, effortOf(ROUGH_REQUESTS), overheadSeconds, step -> {});
        return sizing.find(settings.plans());
    }

    private boolean isByKind() {
        return settings.plans().isByKind() && workload.service() instanceof Mix;
    }

    static boolean isSafe(Prediction prediction) {
        return prediction instanceof Prediction.Stable
                && (!prediction.plan().canOverload() || prediction.utilization() <= MAX_UTILIZATION);
    }

    private Effort effortOf(long simulatedRequests) {
        return Effort.exactly(
                Math.max(LEAST_REQUESTS, Math.min(simulatedRequests, (long) SIMULATED_FOR_EACH_TIMING * requests)));
    }

    private Prediction roughly(Plan plan) {
        Solver solver = settings.solver() == Solver.EXACT ? Solver.EXACT : Solver.SIMULATION;
        return predict(
                new Predictor(
                        solver, ComputeBudget.ONLINE.withEffort(effortOf(ROUGH_REQUESTS)), seed, settings.objective()),
                plan);
    }

    private Prediction precisely(Plan plan) {
        ComputeBudget computeBudget =
                ComputeBudget.ONLINE.withEffort(effortOf(light ? ROUGH_REQUESTS : ComputeBudget.ONLINE_REQUESTS));
        return predict(new Predictor(settings.solver(), computeBudget, seed, settings.objective()), plan);
    }

    private Prediction predict(Predictor predictor, Plan plan) {
        Prediction prediction = predictor.predictOrSimulate(workload, plan);
        return prediction instanceof Prediction.Stable stable ? stable.plus(overheadSeconds) : prediction;
    }
}
