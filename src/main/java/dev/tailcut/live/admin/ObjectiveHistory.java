package dev.tailcut.live.admin;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Objective;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A sample for each second of the objective, predicted and actual, for a pool and for each of its kinds. A sample never
 * changes, so the live page's charts show for each moment the forecast and the band that stood then.
 */
final class ObjectiveHistory {
    /** Ten minutes of samples. */
    private static final int MAX_SAMPLES = 600;

    /**
     * The actual figure is left out until this many requests have ended under the plan. Just after a change of plan
     * only the quickest have, so the figure would be too low.
     */
    private static final int MIN_REQUESTS = 50;

    /**
     * One point of a chart. Latencies are in seconds, and NaN where they are not known.
     *
     * @param time in seconds since 1970
     */
    record Sample(double time, Interval forecast, double actual, double unreplicated, Plan plan) {
        static Sample of(double time, Figures figures, Plan plan) {
            Objective objective = figures.objective();
            return figures.areCurrent()
                    ? new Sample(
                            time,
                            figures.forecast(objective),
                            figures.actual(objective, MIN_REQUESTS),
                            Figures.valueOf(figures.unreplicated(), objective),
                            plan)
                    : new Sample(time, Interval.UNKNOWN, Double.NaN, Double.NaN, plan);
        }
    }

    private final Deque<Sample> ofPool = new ArrayDeque<>();
    private final Map<Kind, Deque<Sample>> ofKinds = new HashMap<>();

    /** Adds the samples of one moment, and forgets the kinds that are not among them. */
    synchronized void add(Sample pool, Map<Kind, Sample> kinds) {
        append(pool, ofPool);
        ofKinds.keySet().retainAll(kinds.keySet());
        kinds.forEach((kind, sample) -> append(sample, ofKinds.computeIfAbsent(kind, first -> new ArrayDeque<>())));
    }

    synchronized List<Sample> ofPool() {
        return List.copyOf(ofPool);
    }

    synchronized List<Sample> of(Kind kind) {
        return List.copyOf(ofKinds.getOrDefault(kind, new ArrayDeque<>()));
    }

    private static void append(Sample sample, Deque<Sample> samples) {
        samples.addLast(sample);
        if (samples.size() > MAX_SAMPLES) {
            samples.removeFirst();
        }
    }
}
