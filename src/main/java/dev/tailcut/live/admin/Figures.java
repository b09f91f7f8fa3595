package dev.tailcut.live.admin;

import dev.tailcut.live.admin.Counter.OfKind;
import dev.tailcut.live.control.KindReport;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.live.control.model.MeasuredGain;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The latencies of a pool or of one of its kinds, in one form, so that both are shown by the same code.
 *
 * @param number the kind's, or {@link Counter#POOL}
 * @param unreplicated as predicted for one copy, or null if that is not known
 */
record Figures(
        int number,
        Objective objective,
        Comparison comparison,
        @Nullable Latency unreplicated,
        RecentTraffic recent) {
    static Figures of(PoolView pool) {
        Comparison comparison = pool.comparison();
        return new Figures(
                Counter.POOL, pool.control().objective(), comparison, pool.unreplicated(comparison), pool.recent());
    }

    static Figures of(PoolView pool, KindReport kind) {
        return new Figures(
                kind.kind().number(), kind.objective(), kind.comparison(), kind.unreplicated(), pool.recent());
    }

    /** The forecast of a figure, with its band. */
    Interval forecast(Objective figure) {
        return comparison.interval(figure).orElse(Interval.UNKNOWN);
    }

    /** A figure of the requests that came after the forecast, or NaN if there are fewer than are needed. */
    double actual(Objective figure, double needed) {
        return valueOf(comparison.requests() >= needed ? comparison.actual() : null, figure);
    }

    /** A figure of a latency, or NaN if there is no latency. */
    static double valueOf(@Nullable Latency latency, Objective figure) {
        return latency == null ? Double.NaN : figure.of(latency);
    }

    /** Whether requests are still being timed. If not, the latencies are those of traffic that has ended. */
    boolean areCurrent() {
        return !recent.hasStopped(counter(OfKind.TIMED));
    }

    Summary summary(Optional<MeasuredGain> gain) {
        if (!areCurrent() || (gain.isEmpty() && comparison.actual() == null)) {
            return Summary.UNKNOWN;
        }
        return gain.map(measured -> Summary.of(measured, objective))
                .orElseGet(() -> new Summary(
                        valueOf(comparison.actual(), objective),
                        valueOf(unreplicated, objective),
                        mostExtraWork(),
                        false,
                        comparison.requests()));
    }

    /** How often an event has occurred in the last minute. */
    long count(Enum<?> event) {
        return recent.count(counter(event));
    }

    /** Retries take the time of extra copies too, but alone they are no cost of copying. */
    private double mostExtraWork() {
        return count(OfKind.COPIED) == 0 ? 0 : (double) count(OfKind.EXTRA_NANOS) / count(OfKind.FIRST_NANOS);
    }

    private Counter counter(Enum<?> event) {
        return new Counter(event, number);
    }
}
