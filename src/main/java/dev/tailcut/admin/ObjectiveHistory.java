package dev.tailcut.admin;

import dev.tailcut.control.Comparison;
import dev.tailcut.planning.Latency;
import dev.tailcut.planning.Objective;
import dev.tailcut.planning.search.JsonFields;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Recent samples of a pool's objective, predicted and actual, so that the live page's chart is not empty when it opens.
 */
final class ObjectiveHistory {
    static final long PERIOD_MILLIS = 1_000;

    /** Ten minutes of samples. */
    private static final int MAX_SAMPLES = 600;

    /**
     * The actual figure is left out until this many requests have ended under the plan. Just after a change of plan
     * only the quickest have, so the figure would be too low.
     */
    private static final int MIN_REQUESTS = 50;

    /** One point of the chart. Times are in seconds, and null where they are not known. */
    record Sample(
            double time,
            @Nullable Double predicted,
            @Nullable Double actual,
            @Nullable Double unreplicated,
            String plan) {}

    private final Deque<Sample> samples = new ArrayDeque<>();

    void sample(PoolView pool) {
        Objective objective = pool.control().objective();
        Comparison comparison = pool.comparison();
        var sample = new Sample(
                System.currentTimeMillis() / 1e3,
                valueOf(comparison.predictedLatency(), objective),
                valueOf(comparison.requests() < MIN_REQUESTS ? null : comparison.actual(), objective),
                valueOf(pool.unreplicated(), objective),
                pool.state().verdict().plan().label());
        synchronized (samples) {
            samples.addLast(sample);
            if (samples.size() > MAX_SAMPLES) {
                samples.removeFirst();
            }
        }
    }

    List<Sample> samples() {
        synchronized (samples) {
            return List.copyOf(samples);
        }
    }

    static @Nullable Double valueOf(@Nullable Latency latency, Objective objective) {
        return latency == null ? null : JsonFields.finite(objective.of(latency));
    }
}
