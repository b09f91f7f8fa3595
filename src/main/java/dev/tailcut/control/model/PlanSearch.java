package dev.tailcut.control.model;

import dev.tailcut.control.ControlSettings;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.planning.ComputeBudget;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import dev.tailcut.planning.Predictor;
import dev.tailcut.planning.Ranking;
import dev.tailcut.planning.Sizing;
import dev.tailcut.planning.Solver;
import dev.tailcut.simulation.Effort;
import dev.tailcut.simulation.Workload;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Predicts the candidates within a refit's share of a core: all roughly, then the few that matter precisely. */
record PlanSearch(ControlSettings settings, Workload workload, double overheadSeconds, boolean light, long seed) {
    private static final Effort ROUGH = Effort.exactly(12_000);
    private static final int LEADERS = 3;
    /** A plan whose copies queue is passed over above this utilization, where a small error in the model is fatal. */
    private static final double MAX_UTILIZATION = 0.95;

    /** Only the finalists may be chosen. */
    record Result(List<Prediction> candidates, List<Plan> finalists) {}

    Result all(Plan current) {
        Objective objective = settings.objective();
        List<Plan> always = List.of(settings.plans().singleCopy(), current);
        List<Plan> plans = Stream.concat(settings.plans().candidates(workload).stream(), always.stream())
                .distinct()
                .toList();
        boolean few = plans.size() <= LEADERS + always.size();
        List<Prediction> first = plans.stream()
                .map(plan -> few ? precisely(plan) : roughly(plan))
                .toList();
        List<Prediction> safe = first.stream().filter(PlanSearch::isSafe).toList();
        Stream<Prediction> leaders = safe.stream()
                .sorted(Comparator.comparingDouble(one -> one.value(objective)))
                .limit(few ? plans.size() : LEADERS);
        List<Plan> finalists = Stream.concat(
                        Stream.concat(leaders, Ranking.best(safe, objective).stream())
                                .map(Prediction::plan),
                        always.stream())
                .distinct()
                .toList();
        List<Prediction> candidates = first.stream()
                .map(one -> !few && finalists.contains(one.plan()) ? precisely(one.plan()) : one)
                .toList();
        return new Result(
                candidates,
                candidates.stream()
                        .filter(one -> finalists.contains(one.plan()) && isSafe(one))
                        .map(Prediction::plan)
                        .toList());
    }

    /** While nothing has moved, only the plan in force needs a fresh prediction. */
    Result again(FittedModel standing, Plan current) {
        Plan inForce = settings.dryRun() ? settings.initialPlan() : current;
        return new Result(
                standing.candidates().stream()
                        .map(one -> one.plan().equals(inForce) ? precisely(inForce) : one)
                        .toList(),
                standing.finalists());
    }

    /** The backends that the SLO needs, under the best of the plans that the loop could follow. Null without one. */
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
        var sizing = new Sizing(workload, settings.slo(), predictor, ROUGH, overheadSeconds, step -> {});
        return sizing.find(settings.plans());
    }

    private static boolean isSafe(Prediction prediction) {
        return prediction instanceof Prediction.Stable
                && prediction.utilization() <= (prediction.plan().canOverload() ? MAX_UTILIZATION : 1.02);
    }

    private Prediction roughly(Plan plan) {
        Solver solver = settings.solver() == Solver.EXACT ? Solver.EXACT : Solver.SIMULATION;
        return predict(new Predictor(solver, ComputeBudget.ONLINE.withEffort(ROUGH), seed, settings.objective()), plan);
    }

    private Prediction precisely(Plan plan) {
        ComputeBudget computeBudget = light ? ComputeBudget.ONLINE.withEffort(ROUGH) : ComputeBudget.ONLINE;
        return predict(new Predictor(settings.solver(), computeBudget, seed, settings.objective()), plan);
    }

    private Prediction predict(Predictor predictor, Plan plan) {
        Prediction prediction = predictor.predictSomehow(workload, plan);
        return prediction instanceof Prediction.Stable stable ? stable.plus(overheadSeconds) : prediction;
    }
}
