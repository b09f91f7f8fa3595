package dev.tailcut.control;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Spares;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import dev.tailcut.planning.Ranking;
import dev.tailcut.planning.Words;
import java.util.List;
import java.util.Optional;

/** The plan to follow, and why in a sentence. */
public record Verdict(Plan plan, String reason) {
    /** A plan whose copies queue is passed over above this utilization, where a small error in the model is fatal. */
    private static final double MAX_UTILIZATION = 0.92;
    /** A plan that is as good must save this share of the backend time to be worth a switch. */
    private static final double WORTHWHILE_SAVING = 0.1;

    /** Whether the plan's extra copies can take slots from first copies, and so overload the tier. */
    static boolean canOverload(Plan plan) {
        return plan.replicas() > 1 && plan.spares() != Spares.IDLE_ONLY;
    }

    /** Keeps the current plan unless another is better, or as good and cheaper, by more than the predictions' noise. */
    static Verdict from(Survey survey, Plan current, ControlSettings settings) {
        Objective objective = settings.objective();
        Plan single = settings.plans().singleCopy();
        List<Prediction> safe = survey.candidates().stream()
                .filter(candidate -> !canOverload(candidate.plan()) || candidate.utilization() <= MAX_UTILIZATION)
                .toList();
        Optional<Prediction.Stable> best = Ranking.best(safe, objective);
        String load = "at load " + Words.number(survey.load());
        if (best.isEmpty()) {
            return new Verdict(single, load + " no plan keeps up, so no copies are added");
        }
        Prediction.Stable chosen = Ranking.best(
                        safe.stream().filter(one -> one.plan().equals(current)).toList(), objective)
                .filter(standing -> !isWorthSwitching(standing, best.get(), objective))
                .orElse(best.get());
        String figure = load + " its predicted " + objective.label() + " is " + Words.time(chosen.value(objective));
        return new Verdict(chosen.plan(), figure + comparison(chosen, survey, single, objective));
    }

    private static boolean isWorthSwitching(Prediction.Stable from, Prediction.Stable to, Objective objective) {
        double gain = from.value(objective) - to.value(objective);
        double noise = Math.hypot(from.margin(objective), to.margin(objective));
        return gain > Math.max(noise, Ranking.TOLERANCE * from.value(objective))
                || to.cost() < from.cost() * (1 - WORTHWHILE_SAVING);
    }

    private static String comparison(Prediction.Stable chosen, Survey survey, Plan single, Objective objective) {
        if (chosen.plan().replicas() == 1) {
            boolean anyStable = survey.candidates().stream()
                    .anyMatch(other -> other.plan().replicas() > 1 && other instanceof Prediction.Stable);
            boolean anyOther =
                    survey.candidates().stream().anyMatch(other -> other.plan().replicas() > 1);
            return !anyOther
                    ? ""
                    : anyStable ? ", and more copies gain too little" : ", and more copies would overload the backends";
        }
        return survey.of(single)
                .filter(Prediction.Stable.class::isInstance)
                .map(one -> ", against " + Words.time(one.value(objective)) + " with one copy")
                .orElse(", and one copy would not keep up");
    }
}
