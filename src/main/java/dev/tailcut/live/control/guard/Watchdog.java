package dev.tailcut.live.control.guard;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.time.Backoff;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.MeasuredGain;
import dev.tailcut.live.control.model.RefitOutcome;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.Ranking;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Suspends replication when copies keep failing to pay. A refit's period is a breach if even the high end of their
 * measured gain is not worth their work.
 *
 * <p>That measure rests on first copies, so it is slow to see harm that lingers and slows those too, as when a cache
 * thrashes. So a period is also a breach if requests were well slower than predicted, and slower than one copy was
 * predicted to be: a plan that misses its figure but still beats one copy is worth keeping.
 *
 * <p>That limit is renewed from each new model only while it is being met, and a change of plan does not clear the
 * breaches. Otherwise copies that slow the backends would be judged by a model fitted to the damage that they did.
 */
final class Watchdog implements Guard {
    /** A sound prediction is within this factor. The largest error on the benchmark's tiers is just under it. */
    private static final double TOLERATED_FACTOR = 1.25;

    /** Replication is suspended after this many consecutive breaches. One slow spell can span two periods. */
    private static final int BREACHES = 3;

    /** A period is extended until it has this many requests, the fewest that have a p99. */
    private static final int MIN_REQUESTS = 100;

    /** A count of slow requests must exceed the expected count by this many deviations: chance does so once in 40. */
    private static final double DEVIATIONS = 2;

    /** Three refits at the default period, which is time to gather timings that the copies have not affected. */
    private static final Duration FIRST_SUSPENSION = Duration.ofSeconds(15);

    /** Trying a harmful plan takes three periods, which is then under 2% of the time. As long a calm ends back-off. */
    private static final Duration LONGEST_SUSPENSION = Duration.ofMinutes(16);

    /** The gain is judged over at least this long, since copies that guard against pauses gain nothing between them. */
    private static final Duration LEAST_TRIAL = Duration.ofSeconds(30);

    /** Without a budget work is free, and copies need only gain this share. */
    private static final double LEAST_GAIN = 0.01;

    private final Backoff suspension = new Backoff(FIRST_SUSPENSION, 2, LONGEST_SUSPENSION);
    private @Nullable Hold hold;

    /** A model from which the limit is yet to be renewed, once the plan that it leads to is in force. */
    private @Nullable FittedModel newModel;

    private boolean watching;
    private double predictedSeconds;
    private double limitSeconds;
    private long watchedSinceNanos;
    private long periodStartNanos;
    private int breaches;

    @Override
    public Optional<Hold> hold() {
        return Optional.ofNullable(hold);
    }

    @Override
    public void onTick(Observation pool) {
        if (!suspension.isPausing(pool.nowNanos())) {
            hold = null;
        }
        if (newModel != null) {
            renewLimit(newModel, pool);
            newModel = null;
        }
    }

    @Override
    public void beforeRefit(Observation pool) {
        if (!watching || pool.inForce().replicas() == 1) {
            return;
        }
        double[] latencies = pool.window().latenciesSince(periodStartNanos);
        if (latencies.length >= MIN_REQUESTS) {
            periodStartNanos = pool.nowNanos();
            Optional<String> breach = overLimit(latencies, pool.objective()).or(() -> unpaid(pool));
            breaches = breach.isPresent() ? breaches + 1 : 0;
            if (breaches >= BREACHES) {
                suspend(pool, breach.orElseThrow());
            }
        }
    }

    @Override
    public void afterRefit(Observation pool, RefitOutcome outcome) {
        newModel = outcome instanceof RefitOutcome.Findings findings ? findings.model() : null;
    }

    /** Forgets the limit and the breaches. A suspension, and its back-off, stay. */
    @Override
    public void conditionsChanged() {
        newModel = null;
        watching = false;
        breaches = 0;
    }

    private void renewLimit(FittedModel model, Observation pool) {
        Prediction.Stable inForce = model.stable(pool.inForce()).orElse(null);
        Prediction single = model.of(pool.single()).orElse(null);
        if (inForce == null || single == null) {
            return;
        }
        if (!watching) {
            watchedSinceNanos = pool.nowNanos();
            periodStartNanos = pool.nowNanos();
        }
        watching = pool.inForce().replicas() > 1;
        if (breaches == 0) {
            predictedSeconds = inForce.value(pool.objective());
            limitSeconds = Math.max(TOLERATED_FACTOR * predictedSeconds, single.value(pool.objective()));
        }
    }

    /** Says how copies have failed to pay, if they have for every kind that gets them. */
    private Optional<String> unpaid(Observation pool) {
        FittedModel model = pool.model();
        if (model == null || pool.nowNanos() - watchedSinceNanos < LEAST_TRIAL.toNanos()) {
            return Optional.empty();
        }
        Plan plan = pool.inForce();
        Stream<Optional<MeasuredGain>> gains =
                pool.replaySince().apply(watchedSinceNanos).gainsOfCopied(plan, model, pool.objective());
        double price = plan.budget() == Plan.NO_BUDGET ? 0 : Ranking.GAIN_FOR_WORK;
        Predicate<MeasuredGain> isTooSmall = one -> one.gain().high() < Math.max(LEAST_GAIN, price * one.extraWork());
        return gains.allMatch(gain -> gain.filter(isTooSmall).isPresent())
                ? Optional.of("copies were measured to gain too little for their work")
                : Optional.empty();
    }

    /** Says how the latencies are over the limit, if they are. */
    private Optional<String> overLimit(double[] latencies, Objective objective) {
        return isOverLimit(latencies, objective)
                ? Optional.of("the actual %s stayed near %s against a predicted %s"
                        .formatted(
                                objective.label(),
                                Formats.time(objective.of(Latency.measured(latencies))),
                                Formats.time(predictedSeconds)))
                : Optional.empty();
    }

    private boolean isOverLimit(double[] latencies, Objective objective) {
        Double percent = objective.percent();
        if (percent == null) {
            return Arrays.stream(latencies).average().orElseThrow() > limitSeconds;
        }
        double expected = latencies.length * (1 - percent / 100);
        return Arrays.stream(latencies)
                        .filter(latency -> latency > limitSeconds)
                        .count()
                > expected + DEVIATIONS * Math.sqrt(expected) + 1;
    }

    private void suspend(Observation pool, String breach) {
        if (pool.nowNanos() - suspension.endNanos() >= LONGEST_SUSPENSION.toNanos()) {
            suspension.reset();
        }
        suspension.begin(pool.nowNanos());
        hold = new Hold(
                Hold.Kind.FALLBACK,
                "fallback: under %s %s, so one copy is sent for %s"
                        .formatted(pool.inForce().label(), breach, Formats.time(suspension.lengthNanos() / 1e9)));
        conditionsChanged();
    }
}
