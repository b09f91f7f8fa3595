package dev.tailcut.live.admin;

import dev.tailcut.live.control.Comparison;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.search.JsonFields;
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

    /**
     * One point of the chart. Times are in seconds, and null where they are not known. The prediction's interval runs
     * from {@code low} to {@code high}.
     */
    record Sample(
            double time,
            @Nullable Double predicted,
            @Nullable Double low,
            @Nullable Double high,
            @Nullable Double actual,
            @Nullable Double unreplicated,
            String plan) {
        static Sample of(PoolView pool, Comparison comparison) {
            Objective objective = pool.control().objective();
            Interval predicted = comparison.interval(objective).orElse(Interval.UNKNOWN);
            return new Sample(
                    System.currentTimeMillis() / 1e3,
                    JsonFields.finite(predicted.value()),
                    JsonFields.finite(predicted.low()),
                    JsonFields.finite(predicted.high()),
                    valueOf(comparison.requests() < MIN_REQUESTS ? null : comparison.actual(), objective),
                    valueOf(pool.unreplicated(), objective),
                    pool.state().decision().plan().label());
        }
    }

    private final Deque<Sample> samples = new ArrayDeque<>();

    void sample(PoolView pool) {
        var sample = Sample.of(pool, pool.comparison());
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
