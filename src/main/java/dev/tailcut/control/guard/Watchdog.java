package dev.tailcut.control.guard;

import dev.tailcut.control.model.FittedModel;
import dev.tailcut.control.model.RefitOutcome;
import dev.tailcut.planning.Formats;
import dev.tailcut.planning.Latency;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import dev.tailcut.time.Backoff;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Suspends replication when a plan keeps doing worse than was predicted. A refit's period is a breach if requests were
 * well slower than predicted, and also slower than one copy was predicted to be: a plan that misses its figure but
 * still beats one copy is worth keeping.
 *
 * <p>The limit is renewed from each new model only while it is being met, and a change of plan does not clear the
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

    private final Backoff suspension = new Backoff(FIRST_SUSPENSION, 2, LONGEST_SUSPENSION);
    private @Nullable Hold hold;

    /** A model from which the limit is yet to be renewed, once the plan that it leads to is in force. */
    private @Nullable FittedModel newModel;

    private boolean watching;
    private double predictedSeconds;
    private double limitSeconds;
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
            breaches = isBreach(latencies, pool.objective()) ? breaches + 1 : 0;
            if (breaches >= BREACHES) {
                suspend(pool, Latency.measured(latencies));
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
            periodStartNanos = pool.nowNanos();
        }
        watching = pool.inForce().replicas() > 1;
        if (breaches == 0) {
            predictedSeconds = inForce.value(pool.objective());
            limitSeconds = Math.max(TOLERATED_FACTOR * predictedSeconds, single.value(pool.objective()));
        }
    }

    private boolean isBreach(double[] latencies, Objective objective) {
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

    private void suspend(Observation pool, Latency actual) {
        if (pool.nowNanos() - suspension.endNanos() >= LONGEST_SUSPENSION.toNanos()) {
            suspension.reset();
        }
        suspension.begin(pool.nowNanos());
        hold = new Hold(
                Hold.Kind.FALLBACK,
                "fallback: under %s the actual %s stayed near %s against a predicted %s, so one copy is sent for %s"
                        .formatted(
                                pool.inForce().label(),
                                pool.objective().label(),
                                Formats.time(pool.objective().of(actual)),
                                Formats.time(predictedSeconds),
                                Formats.time(suspension.lengthNanos() / 1e9)));
        conditionsChanged();
    }
}
