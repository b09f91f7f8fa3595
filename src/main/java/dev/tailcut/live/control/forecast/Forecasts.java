package dev.tailcut.live.control.forecast;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** The forecasts of a pool and of each of its kinds. One thread keeps them up to date; any thread may read. */
public final class Forecasts {
    /** A queue that builds up is then heeded within a second, at the cost of a millisecond or two. */
    private static final long EVERY_NANOS = SECONDS.toNanos(1);

    /** A forecast is for as many requests as come in this time, so that the one on show describes the present. */
    private static final long HORIZON_NANOS = SECONDS.toNanos(30);

    /** Between refits, no forecast is made until this share of the window is new. That bounds its cost a request. */
    private static final double NEWS_SHARE = 0.02;

    /** A mean cannot be scored by the requests that exceed it, so the tail is. */
    private static final double PERCENT_FOR_A_MEAN = 99;

    /** What is on show, without the actual latencies. */
    private record Shown(Comparison pool, Map<Kind, Comparison> kinds) {}

    private final TimingWindow window;
    private final Map<Kind, Forecaster> ofKinds = new HashMap<>();
    private Forecaster ofPool;
    private Plan plan;
    private long updatedNanos;
    private long scored;
    private long scoredAtForecast;
    private volatile Shown shown;

    public Forecasts(TimingWindow window, Plan plan, Objective objective, long nowNanos) {
        this.window = window;
        this.plan = plan;
        ofPool = new Forecaster(plan, scoredPercent(objective), nowNanos);
        shown = new Shown(ofPool.onShow(), Map.of());
    }

    public Comparison ofPool() {
        Comparison pool = shown.pool();
        return pool.with(window.latenciesSince(pool.sinceNanos()));
    }

    /** What is on show for each kind. The caller adds the actual latencies. */
    public Function<Kind, Comparison> ofKinds() {
        Shown now = shown;
        Score none = Score.empty(now.pool().score().percent());
        var unknown = new Comparison(null, null, none, now.pool().sinceNanos(), null, 0);
        return kind -> now.kinds().getOrDefault(kind, unknown);
    }

    /** Scores the requests that have ended, and makes new forecasts, if it is time to. */
    public void update(
            long nowNanos,
            Plan inForce,
            @Nullable FittedModel model,
            boolean refitted,
            KindTable table,
            Objective objective) {
        boolean changed = !inForce.equals(plan) || refitted;
        if (!changed && (nowNanos - updatedNanos < EVERY_NANOS || window.added() == scored)) {
            return;
        }
        updatedNanos = nowNanos;
        plan = inForce;
        var byNumber = follow(table, objective, model == null ? 0 : model.steadySinceNanos(), nowNanos);
        scored = visit(scored, table, byNumber, Forecaster::score);
        Prediction whole = model == null ? null : model.of(inForce).orElse(null);
        if (model != null && whole != null && (changed || hasNews())) {
            forecast(model, whole, table, byNumber, nowNanos);
        }
        var kinds = new HashMap<Kind, Comparison>();
        ofKinds.forEach((kind, forecaster) -> kinds.put(kind, forecaster.onShow()));
        shown = new Shown(ofPool.onShow(), kinds);
    }

    private boolean hasNews() {
        return scored - scoredAtForecast >= NEWS_SHARE * Math.min(scored, TimingWindow.DEFAULT_CAPACITY);
    }

    /** Gives each kind a forecaster, and returns them by the kinds' numbers. */
    private Map<Integer, Forecaster> follow(
            KindTable table, Objective objective, long steadySinceNanos, long nowNanos) {
        if (ofPool.percent() != scoredPercent(objective)) {
            ofPool = new Forecaster(plan, scoredPercent(objective), nowNanos);
        }
        ofPool.follow(plan, steadySinceNanos, nowNanos);
        ofKinds.keySet().retainAll(table.kinds());
        var byNumber = new HashMap<Integer, Forecaster>();
        for (Kind kind : table.kinds()) {
            Plan own = plan.forKind(kind.number());
            double percent = scoredPercent(objective.forKind(kind.name()));
            Forecaster forecaster = ofKinds.compute(
                    kind,
                    (same, old) -> old != null && old.percent() == percent
                            ? old
                            : new Forecaster(own, percent, ofPool.recordedSinceNanos()));
            forecaster.follow(own, steadySinceNanos, nowNanos);
            byNumber.put(kind.number(), forecaster);
        }
        return byNumber;
    }

    private void forecast(
            FittedModel model, Prediction whole, KindTable table, Map<Integer, Forecaster> byNumber, long nowNanos) {
        scoredAtForecast = scored;
        var recordings = new HashMap<Forecaster, Recording>();
        visit(0, table, byNumber, (forecaster, arrivalNanos, seconds) -> {
            if (arrivalNanos >= forecaster.recordedSinceNanos()) {
                Recording recording = recordings.computeIfAbsent(forecaster, first -> new Recording());
                recording.seconds.add(seconds);
                recording.withinHorizon += arrivalNanos >= nowNanos - HORIZON_NANOS ? 1 : 0;
            }
        });
        BiConsumer<Forecaster, Optional<Latency>> make = (forecaster, modelled) -> {
            Recording recording = recordings.getOrDefault(forecaster, new Recording());
            double[] seconds = recording.seconds.build().toArray();
            forecaster.forecast(nowNanos, whole, modelled.orElse(null), seconds, recording.withinHorizon);
        };
        make.accept(ofPool, model.stable(plan).map(Prediction.Stable::latency));
        ofKinds.forEach((kind, forecaster) -> {
            if (forecaster.hasNews() && model.ofKind(kind).isPresent()) {
                make.accept(forecaster, model.latencyOf(kind, whole));
            }
        });
    }

    /** Shows each answered request from a position on to the pool's forecaster and its kind's, and returns the end. */
    private long visit(long from, KindTable table, Map<Integer, Forecaster> byNumber, Visitor visitor) {
        return window.visitFrom(from, (request, kind, arrivalNanos, latencyNanos) -> {
            if (latencyNanos != RequestTiming.NO_LATENCY) {
                visitor.visit(ofPool, arrivalNanos, latencyNanos / 1e9);
                Forecaster ofKind = byNumber.get(table.numberToday(kind, request, arrivalNanos));
                if (ofKind != null) {
                    visitor.visit(ofKind, arrivalNanos, latencyNanos / 1e9);
                }
            }
        });
    }

    private static double scoredPercent(Objective objective) {
        return Objects.requireNonNullElse(objective.percent(), PERCENT_FOR_A_MEAN);
    }

    @FunctionalInterface
    private interface Visitor {
        void visit(Forecaster forecaster, long arrivalNanos, double seconds);
    }

    private static final class Recording {
        final DoubleStream.Builder seconds = DoubleStream.builder();
        int withinHorizon;
    }
}
