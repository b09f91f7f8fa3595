package dev.tailcut.control;

import dev.tailcut.control.guard.QuickTierGuard;
import dev.tailcut.control.model.FittedModel;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.planning.Formats;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import dev.tailcut.planning.Ranking;
import java.util.List;
import java.util.Optional;

/**
 * Turns surveys into a plan that holds still. A large gain is taken at once. A small one must show in two searches
 * running, since each rests on a noisy fit, and small switches come ever further apart while conditions stay the same.
 */
final class PlanChooser {
    private static final double LARGE_GAIN = 0.25;
    private static final double SMALL_GAIN = 0.04;
    /** A plan that is as good must save this share of the backend time to be worth a switch. */
    private static final double WORTHWHILE_SAVING = 0.1;

    /** A busy host's own scheduling moves a latency by this much, and no model of the backends predicts that. */
    private static final double LEAST_GAIN_SECONDS = 0.5e-3;

    private static final long FIRST_PAUSE_NANOS = 20_000_000_000L;
    private static final long LONGEST_PAUSE_NANOS = 600_000_000_000L;

    private final Objective objective;
    private final Plan single;
    private boolean doubting;
    private long pauseNanos;
    private long quietUntilNanos;

    PlanChooser(ControlSettings settings) {
        objective = settings.objective();
        single = settings.plans().singleCopy();
    }

    /** Whether the last search found a small gain, which the next should confirm or dismiss. */
    boolean wantsSecondOpinion(long nowNanos) {
        return doubting && nowNanos >= quietUntilNanos;
    }

    /** The load or the service has shifted, so the present plan has no claim to stay. */
    void conditionsChanged() {
        doubting = true;
        pauseNanos = 0;
        quietUntilNanos = 0;
    }

    Verdict choose(FittedModel survey, Plan current, long nowNanos) {
        double toBeat = survey.stable(single).map(this::worthCopiesBelow).orElse(Double.POSITIVE_INFINITY);
        List<Prediction.Stable> finalists = survey.finalists().stream()
                .flatMap(plan -> survey.stable(plan).stream())
                .filter(one -> one.plan().equals(single) || one.value(objective) < toBeat)
                .toList();
        Prediction.Stable best = Ranking.best(finalists, objective).orElse(null);
        if (best == null) {
            return new Verdict(single, atLoad(survey) + " no plan keeps up, so no copies are added");
        }
        Prediction.Stable standing =
                survey.stable(current).filter(finalists::contains).orElse(null);
        if (standing == null || gain(standing, best) > LARGE_GAIN) {
            doubting = false;
            return explain(survey, best);
        }
        Optional<Prediction.Stable> better = improvement(standing, best, finalists);
        boolean confirmed = better.isPresent() && wantsSecondOpinion(nowNanos);
        doubting = better.isPresent() && !confirmed;
        if (confirmed) {
            pauseNanos = Math.min(Math.max(FIRST_PAUSE_NANOS, 4 * pauseNanos), LONGEST_PAUSE_NANOS);
            quietUntilNanos = nowNanos + pauseNanos;
        }
        return explain(survey, confirmed ? better.get() : standing);
    }

    Verdict explain(FittedModel survey, Prediction.Stable chosen) {
        String figure =
                atLoad(survey) + " its predicted " + objective.label() + " is " + Formats.time(chosen.value(objective));
        if (chosen.plan().replicas() > 1) {
            return new Verdict(
                    chosen.plan(),
                    figure
                            + survey.stable(single)
                                    .map(one -> ", against " + Formats.time(one.value(objective)) + " with one copy")
                                    .orElse(", and one copy would not keep up"));
        }
        List<Prediction> others = survey.candidates().stream()
                .filter(other -> other.plan().replicas() > 1)
                .toList();
        String why = others.stream().anyMatch(Prediction.Stable.class::isInstance)
                ? "gain too little"
                : "would overload the backends";
        return new Verdict(chosen.plan(), figure + (others.isEmpty() ? "" : ", and more copies " + why));
    }

    /** The value that a plan with copies has to beat. */
    private double worthCopiesBelow(Prediction.Stable oneCopy) {
        boolean quick = QuickTierGuard.tail(oneCopy.latency(), objective) < QuickTierGuard.QUICK_SECONDS;
        return quick ? 0 : oneCopy.value(objective) - LEAST_GAIN_SECONDS;
    }

    private Optional<Prediction.Stable> improvement(
            Prediction.Stable standing, Prediction.Stable best, List<Prediction.Stable> finalists) {
        double lowest = finalists.stream()
                .mapToDouble(one -> one.value(objective))
                .min()
                .orElseThrow();
        // Both ran on the same random numbers, so their difference is less noisy than their two intervals together.
        double noise = Math.max(standing.margin(objective), best.margin(objective)) / standing.value(objective);
        boolean outclassed = 1 - lowest / standing.value(objective) > Math.max(noise, Ranking.TOLERANCE + 0.02)
                && gain(standing, best) > SMALL_GAIN;
        boolean wasteful =
                best.cost() < standing.cost() * (1 - WORTHWHILE_SAVING) && gain(standing, best) > -SMALL_GAIN;
        boolean pointless =
                best.plan().replicas() == 1 && standing.plan().replicas() > 1 && gain(standing, best) > -0.01;
        return outclassed || wasteful || pointless ? Optional.of(best) : Optional.empty();
    }

    private double gain(Prediction from, Prediction to) {
        return 1 - to.value(objective) / from.value(objective);
    }

    private static String atLoad(FittedModel survey) {
        return "at load " + Formats.number(survey.workload().load());
    }
}
