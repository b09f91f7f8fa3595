package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.time.Backoff;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.Advice;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns each search into a plan that holds still. A large gain is taken at once. A small one must show in two
 * consecutive searches, since each rests on a noisy fit, and small switches come ever further apart while conditions
 * stay the same. Gains are those of {@link Advice}, so they allow for the plans' work.
 */
final class PlanChooser {
    /** A gain of a quarter is more than the error of a fit, so it needs no confirmation. */
    private static final double LARGE_GAIN = -Math.log(0.75);

    /** A smaller difference than this is within the noise of a search, and counts as none. */
    private static final double SMALL_GAIN = 0.03;

    /** Small switches are 20 s, 80 s, 320 s and then 10 minutes apart, so that the plan does not flap. */
    private final Backoff pause = new Backoff(Duration.ofSeconds(20), 4, Duration.ofMinutes(10));

    private final Objective objective;
    private final Plan single;
    private final Plan withoutModel;
    private @Nullable Decision advice;
    private long changedNanos;

    /** Whether a small gain is taken as soon as a search shows it. */
    private boolean smallGainSeen;

    PlanChooser(ControlSettings settings) {
        objective = settings.objective();
        single = settings.plans().singleCopy();
        withoutModel = settings.plans().withoutModel();
    }

    /** What the model advises, or null if it has not searched since its advice was last withdrawn. */
    @Nullable
    Decision advice() {
        return advice;
    }

    void withdrawAdvice() {
        advice = null;
    }

    void review(FittedModel model, long nowNanos) {
        if (model.search().fresh()) {
            if (model.steadySinceNanos() > changedNanos) {
                conditionsChanged(nowNanos);
            }
            advice = choose(model, advice == null ? withoutModel : advice.plan(), nowNanos);
        } else if (advice != null) {
            advice = model.stable(advice.plan())
                    .map(same -> explain(model, same))
                    .orElse(advice);
        }
    }

    /** Whether the last search found a small gain, which the next should confirm or dismiss. */
    boolean wantsConfirmation(long nowNanos) {
        return smallGainSeen && !pause.isPausing(nowNanos);
    }

    /** The load or the service has shifted, so the present plan has no claim to stay. */
    void conditionsChanged(long nowNanos) {
        changedNanos = nowNanos;
        smallGainSeen = true;
        pause.reset();
    }

    Decision choose(FittedModel model, Plan currentPlan, long nowNanos) {
        var ranking = new Advice(
                model.search().finalists().stream()
                        .flatMap(plan -> model.of(plan).stream())
                        .toList(),
                objective);
        if (ranking.ranked().isEmpty()) {
            return new Decision(single, atLoad(model) + " no plan keeps up, so no copies are added");
        }
        Prediction.Stable best = ranking.ranked().get(0);
        Prediction.Stable current =
                model.stable(currentPlan).filter(ranking.ranked()::contains).orElse(null);
        if (current == null || ranking.gain(current, best) > LARGE_GAIN) {
            smallGainSeen = false;
            return explain(model, best);
        }
        // Both ran on the same random numbers, so their difference is less noisy than either interval.
        double noise = Math.max(current.margin(objective), best.margin(objective)) / current.value(objective) / 2;
        boolean better = ranking.gain(current, best) > Math.max(SMALL_GAIN, noise);
        boolean confirmed = better && wantsConfirmation(nowNanos);
        smallGainSeen = better && !confirmed;
        if (confirmed) {
            pause.begin(nowNanos);
        }
        return explain(model, confirmed ? best : current);
    }

    private Decision explain(FittedModel model, Prediction.Stable chosen) {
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
        String why = others.isEmpty() || others.stream().anyMatch(Prediction.Stable.class::isInstance)
                ? ", and more copies gain too little"
                : ", and more copies would overload the backends";
        return new Decision(chosen.plan(), figure + (single.budget() == 0 ? ", and the budget allows no copies" : why));
    }

    private static String atLoad(FittedModel model) {
        return "at load " + Formats.number(model.workload().load());
    }
}
