package dev.tailcut.live.control.guard;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.time.Backoff;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.Refit;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;

/**
 * Withdraws the plan when its copies do harm that the model cannot see, as when a cache thrashes. A refit's period is a
 * breach if requests were well slower than predicted, and slower than one copy was predicted to be: a plan that misses
 * its figure but still beats one copy is worth keeping.
 *
 * <p>That limit is renewed from each new model only while it is being met, and no change of plan clears the breaches.
 * Otherwise copies that slow the backends would be judged by a model fitted to the damage that they did.
 */
public final class Watchdog {
    /** A sound prediction is within this factor. The largest error on the benchmark's tiers is just under it. */
    private static final double TOLERATED_FACTOR = 1.25;

    /** The plan is withdrawn after this many consecutive breaches. One slow spell can span two periods. */
    private static final int BREACHES = 3;

    /** A count of slow requests must exceed the expected count by this many deviations: chance does so once in 40. */
    private static final double DEVIATIONS = 2;

    /** Trying a harmful plan takes three periods, which is then under 2% of the time. As long a calm ends back-off. */
    private static final Duration LONGEST_SUSPENSION = Duration.ofMinutes(16);

    /** The first lasts three refits at the default period, which gathers timings that the copies have not affected. */
    private final Backoff suspension = new Backoff(Duration.ofSeconds(15), 2, LONGEST_SUSPENSION);

    private String reason = "";
    private double predictedSeconds;
    private double limitSeconds = Double.POSITIVE_INFINITY;
    private long periodStartNanos;
    private int breaches;
    private long suspensions;

    public Optional<Hold> hold(long nowNanos) {
        return suspension.isPausing(nowNanos) ? Optional.of(new Hold(Hold.Kind.FALLBACK, reason)) : Optional.empty();
    }

    public long suspensions() {
        return suspensions;
    }

    /** Takes a new model's predictions of the objective: for the plan in force, and for one copy. */
    public void expect(double seconds, double oneCopySeconds, long nowNanos) {
        periodStartNanos = limitSeconds == Double.POSITIVE_INFINITY ? nowNanos : periodStartNanos;
        if (breaches == 0) {
            predictedSeconds = seconds;
            limitSeconds = Math.max(TOLERATED_FACTOR * seconds, oneCopySeconds);
        }
    }

    /**
     * Ends a period, unless it has too few requests for a p99. A period of one copy neither breaches nor clears, and
     * nor does one of the adaptive hedge, which rests on no prediction.
     */
    public void review(TimingWindow window, Plan inForce, Objective objective, long nowNanos) {
        double[] latencies = window.latenciesSince(periodStartNanos);
        if (latencies.length < Refit.MIN_REQUESTS) {
            return;
        }
        periodStartNanos = nowNanos;
        if (inForce.replicas() > 1 && !inForce.isAdaptive()) {
            breaches = isOverLimit(latencies, objective) ? breaches + 1 : 0;
        }
        if (breaches >= BREACHES) {
            if (nowNanos - suspension.endNanos() >= LONGEST_SUSPENSION.toNanos()) {
                suspension.reset();
            }
            suspension.begin(nowNanos);
            suspensions++;
            reason =
                    "fallback: under %s the actual %s stayed near %s against a predicted %s, so one copy is sent for %s"
                            .formatted(
                                    inForce.label(),
                                    objective.label(),
                                    Formats.time(objective.of(Latency.measured(latencies))),
                                    Formats.time(predictedSeconds),
                                    Formats.time(suspension.lengthNanos() / 1e9));
            conditionsChanged();
        }
    }

    /** Forgets the limit and the breaches, as the load or the tier is another now. A suspension stays. */
    public void conditionsChanged() {
        limitSeconds = Double.POSITIVE_INFINITY;
        breaches = 0;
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
}
