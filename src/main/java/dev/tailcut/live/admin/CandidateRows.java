package dev.tailcut.live.admin;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.control.ControlSettings;
import dev.tailcut.live.control.model.FittedKind;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.PlanSearch;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.planning.search.Ranking;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The live page's table of candidates. A row that looks better than the chosen plan says why it was passed over. */
record CandidateRows(FittedModel model, ControlSettings settings, Plan chosen) {
    /**
     * One candidate.
     *
     * @param kinds what each kind that gets copies follows, which tells apart plans for kinds that share a label
     * @param value its objective in seconds, or null if it cannot keep up
     * @param extra its work over that of one copy, less 1
     * @param note why it was passed over, or empty if its figure says so
     */
    record Row(String plan, List<String> kinds, @Nullable Double value, double extra, boolean chosen, String note) {}

    List<Row> all() {
        return model.candidates().stream().map(this::row).distinct().toList();
    }

    @Nullable
    Row withoutBudget() {
        Prediction unbudgeted = model.search().withoutBudget();
        return unbudgeted == null ? null : row(unbudgeted);
    }

    private Row row(Prediction candidate) {
        Plan plan = candidate.plan();
        // Simulated too, so that it has the same noise, and the same savings from avoiding slow backends.
        double oneCopyCost = model.of(settings.plans().singleCopy())
                .map(Prediction::cost)
                .orElse(model.workload().cost(1));
        double extra = candidate.cost() / oneCopyCost - 1;
        return new Row(
                plan.label(),
                model.kinds().stream()
                        .map(FittedKind::kind)
                        .filter(kind -> !plan.byKind().isEmpty()
                                && plan.forKind(kind.number()).replicas() > 1)
                        .map(kind ->
                                kind.name() + ": " + plan.forKind(kind.number()).label())
                        .toList(),
                JsonFields.finite(candidate.value(settings.objective())),
                // Only cancelling can save work. Under any other plan a saving is the noise of two simulations.
                plan.abortsLosers() ? extra : Math.max(0, extra),
                plan.equals(chosen),
                model.stable(chosen).map(its -> whyNot(candidate, its)).orElse(""));
    }

    private String whyNot(Prediction candidate, Prediction.Stable taken) {
        Objective objective = settings.objective();
        if (!(candidate instanceof Prediction.Stable stable) || stable.value(objective) >= taken.value(objective)) {
            return "";
        } else if (!PlanSearch.isSafe(stable)) {
            return "too near overload";
        } else if (model.stable(settings.plans().singleCopy())
                .filter(one -> stable.harmsAKind(one, objective))
                .isPresent()) {
            return "slows a kind";
        } else if (stable.score(objective) >= (1 - Ranking.TOLERANCE) * taken.score(objective)) {
            return stable.kinds().isEmpty() ? "as good" : "no better over all kinds";
        }
        return stable.cost() > taken.cost() ? "more work" : "not yet confirmed";
    }
}
