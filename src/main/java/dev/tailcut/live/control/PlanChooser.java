package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.time.Backoff;
import dev.tailcut.live.control.guard.QuickTierGuard;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.Ranking;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Turns each search into a plan that holds still. A large gain is taken at once. A small one must show in two
 * consecutive searches, since each rests on a noisy fit, and small switches come ever further apart while conditions
 * stay the same.
 */
final class PlanChooser {
    /** A gain of this share is more than the error of a fit, so it needs no confirmation. */
    private static final double LARGE_GAIN = 0.25;

    /** A difference of less than this share is within the noise of a search, and counts as none. */
    private static final double SMALL_GAIN = 0.04;

    /** A plan stays while it is within a ranking's tolerance of the best, and this share more, so it does not flap. */
    private static final double HYSTERESIS = 0.02;

    /** A plan that is as good must save this share of the backend time to be worth a switch. */
    private static final double WORTHWHILE_SAVING = 0.1;

    /** Copies that gain less than this share on one copy are dropped, however little they cost. */
    private static final double NO_GAIN = 0.01;

    /** Small switches are 20 s, 80 s, 320 s and then 10 minutes apart: at most three or four in ten minutes. */
    private final Backoff pause = new Backoff(Duration.ofSeconds(20), 4, Duration.ofMinutes(10));

    private final Objective objective;
    private final Plan single;
    /** Whether a small gain is taken as soon as a search shows it. */
    private boolean smallGainSeen;

    PlanChooser(ControlSettings settings) {
        objective = settings.objective();
        single = settings.plans().singleCopy();
    }

    /** Whether the last search found a small gain, which the next should confirm or dismiss. */
    boolean wantsConfirmation(long nowNanos) {
        return smallGainSeen && !pause.isPausing(nowNanos);
    }

    /** The load or the service has shifted, so the present plan has no claim to stay. */
    void conditionsChanged() {
        smallGainSeen = true;
        pause.reset();
    }

    Decision choose(FittedModel model, Plan currentPlan, long nowNanos) {
        Prediction.Stable oneCopy = model.stable(single).orElse(null);
        List<Prediction.Stable> finalists = model.finalists().stream()
                .flatMap(plan -> model.stable(plan).stream())
                .filter(one -> oneCopy == null || one.plan().equals(single) || isWorthItsCopies(one, oneCopy))
                .toList();
        Prediction.Stable best = Ranking.best(finalists, objective, Ranking.tolerance(finalists, objective))
                .orElse(null);
        if (best == null) {
            return new Decision(single, atLoad(model) + " no plan keeps up, so no copies are added");
        }
        Prediction.Stable current =
                model.stable(currentPlan).filter(finalists::contains).orElse(null);
        if (current == null || gain(current, best) > LARGE_GAIN) {
            smallGainSeen = false;
            return explain(model, best);
        }
        Optional<Prediction.Stable> better = improvement(current, best, finalists);
        boolean confirmed = better.isPresent() && wantsConfirmation(nowNanos);
        smallGainSeen = better.isPresent() && !confirmed;
        if (confirmed) {
            pause.begin(nowNanos);
        }
        return explain(model, confirmed ? better.get() : current);
    }

    Decision explain(FittedModel model, Prediction.Stable chosen) {
        String figure =
                atLoad(model) + " its predicted " + objective.label() + " is " + Formats.time(chosen.value(objective));
        if (chosen.plan().replicas() > 1) {
            return new Decision(
                    chosen.plan(),
                    figure
                            + model.stable(single)
                                    .map(one -> ", against " + Formats.time(one.value(objective)) + " with one copy")
                                    .orElse(", and one copy would not keep up"));
        }
        List<Prediction> others = model.candidates().stream()
                .filter(other -> other.plan().replicas() > 1)
                .toList();
        String why = others.stream().anyMatch(Prediction.Stable.class::isInstance)
                ? "gain too little"
                : "would overload the backends";
        return new Decision(chosen.plan(), figure + (others.isEmpty() ? "" : ", and more copies " + why));
    }

    private boolean isWorthItsCopies(Prediction.Stable plan, Prediction.Stable oneCopy) {
        double extraWork = plan.plan().budget() == Plan.NO_BUDGET ? 0 : plan.cost() / oneCopy.cost() - 1;
        return !QuickTierGuard.isQuick(oneCopy.latency(), objective)
                && plan.score(objective) < oneCopy.score(objective) - Ranking.LEAST_GAIN_SECONDS
                && !plan.harmsAKind(oneCopy, objective)
                && gain(oneCopy, plan) > Ranking.GAIN_FOR_WORK * extraWork;
    }

    private Optional<Prediction.Stable> improvement(
            Prediction.Stable current, Prediction.Stable best, List<Prediction.Stable> finalists) {
        double lowest = finalists.stream()
                .mapToDouble(one -> one.score(objective))
                .min()
                .orElseThrow();
        // Both ran on the same random numbers, so their difference is less noisy than their two intervals together.
        double noise = Math.max(current.margin(objective), best.margin(objective)) / current.value(objective);
        double tolerance = Ranking.tolerance(finalists, objective);
        boolean outclassed = 1 - lowest / current.score(objective) > Math.max(noise, tolerance + HYSTERESIS)
                && gain(current, best) > SMALL_GAIN;
        boolean wasteful = best.cost() < current.cost() * (1 - WORTHWHILE_SAVING)
                && gain(current, best) > Ranking.TOLERANCE - tolerance - SMALL_GAIN;
        boolean pointless =
                best.plan().replicas() == 1 && current.plan().replicas() > 1 && gain(current, best) > -NO_GAIN;
        return outclassed || wasteful || pointless ? Optional.of(best) : Optional.empty();
    }

    private double gain(Prediction from, Prediction to) {
        return 1 - to.score(objective) / from.score(objective);
    }

    private static String atLoad(FittedModel model) {
        return "at load " + Formats.number(model.workload().load());
    }
}
