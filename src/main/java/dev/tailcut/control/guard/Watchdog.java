package dev.tailcut.control.guard;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.planning.Formats;
import dev.tailcut.planning.Latency;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.Prediction;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Holds a replicating plan to its promise. It is broken when requests are well slower than predicted and slower
 * than one copy was predicted to be when the plan was chosen; a plan that misses its figure but still beats one copy is
 * worth keeping. Three breaches running suspend replication, for twice as long each time.
 *
 * <p>The promise is renewed only while it is being kept, and a change of plan does not clear its breaches.
 * Otherwise copies that slow the backends would be judged by a model fitted to the damage that they did.
 */
public final class Watchdog {
    private static final double SLACK = 1.25;
    private static final int STRIKES = 3;
    private static final int MIN_REQUESTS = 100;
    private static final long FIRST_SUSPENSION_NANOS = 15_000_000_000L;
    private static final long LONGEST_SUSPENSION_NANOS = 960_000_000_000L;

    private final Objective objective;
    private boolean promised;
    private double predicted;
    private double limit;
    private long sinceNanos;
    private int strikes;
    private long suspensionNanos;
    private long suspendedUntilNanos;
    private @Nullable String reason;

    public Watchdog(Objective objective) {
        this.objective = objective;
    }

    /** The start of the stretch whose latencies {@link #judge} wants. */
    public long sinceNanos() {
        return sinceNanos;
    }

    /** Why replication is suspended, if it is. */
    public Optional<String> suspension(long nowNanos) {
        return Optional.ofNullable(reason).filter(why -> nowNanos < suspendedUntilNanos);
    }

    /** A promise made for another load is void. */
    public void forget() {
        promised = false;
        strikes = 0;
    }

    public void promise(Prediction.Stable chosen, Prediction single, long nowNanos) {
        if (!promised) {
            sinceNanos = nowNanos;
        }
        promised = chosen.plan().replicas() > 1;
        if (strikes == 0) {
            predicted = chosen.value(objective);
            limit = Math.max(SLACK * predicted, single.value(objective));
        }
    }

    /** Returns true if this begins a suspension. */
    public boolean judge(Plan inForce, double[] latencies, long nowNanos) {
        if (!promised || inForce.replicas() == 1 || latencies.length < MIN_REQUESTS) {
            return false;
        }
        sinceNanos = nowNanos;
        strikes = isBreach(latencies) ? strikes + 1 : 0;
        if (strikes < STRIKES) {
            return false;
        }
        boolean recent = nowNanos - suspendedUntilNanos < LONGEST_SUSPENSION_NANOS;
        suspensionNanos =
                Math.min(Math.max(FIRST_SUSPENSION_NANOS, recent ? 2 * suspensionNanos : 0), LONGEST_SUSPENSION_NANOS);
        suspendedUntilNanos = nowNanos + suspensionNanos;
        reason = "fallback: under %s the actual %s stayed near %s against a predicted %s, so one copy is sent for %s"
                .formatted(
                        inForce.label(),
                        objective.label(),
                        Formats.time(objective.of(Latency.measured(latencies))),
                        Formats.time(predicted),
                        Formats.time(suspensionNanos / 1e9));
        forget();
        return true;
    }

    private boolean isBreach(double[] latencies) {
        Double percent = objective.percent();
        if (percent == null) {
            return Arrays.stream(latencies).average().orElseThrow() > limit;
        }
        double expected = latencies.length * (1 - percent / 100);
        return Arrays.stream(latencies).filter(latency -> latency > limit).count()
                > expected + 2 * Math.sqrt(expected) + 1;
    }
}
