package dev.tailcut.live.admin;

import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.admin.ObjectiveHistory.Sample;
import dev.tailcut.live.control.ControlSettings;
import dev.tailcut.live.control.ControlState;
import dev.tailcut.live.control.Controller;
import dev.tailcut.live.control.KindReport;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.exchange.Pool;
import dev.tailcut.live.proxy.safety.Finding;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Prediction;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** All that the admin port may see of a pool. Nothing here can change it. */
public final class PoolView {
    private final Pool pool;
    private final Controller controller;
    private final TimingWindow window;
    private final TrafficMeters traffic;
    private final LongSupplier droppedFromTrace;
    private final ObjectiveHistory history = new ObjectiveHistory();

    private volatile RecentTraffic recent = RecentTraffic.NONE;

    public PoolView(
            Pool pool,
            Controller controller,
            TimingWindow window,
            TrafficMeters traffic,
            LongSupplier droppedFromTrace) {
        this.traffic = traffic;
        this.droppedFromTrace = droppedFromTrace;
        this.pool = pool;
        this.controller = controller;
        this.window = window;
    }

    /** Brings the recent traffic and the history up to date. One thread calls it, each second. */
    void sample() {
        long nowNanos = pool.nowNanos();
        List<KindReport> kinds = kindReports();
        Map<Counter, Long> totals = traffic.totals();
        for (KindReport kind : kinds) {
            kind.scheduled()
                    .notCopied()
                    .forEach((reason, count) ->
                            totals.put(new Counter(reason, kind.kind().number()), count));
        }
        recent = recent.next(nowNanos, totals, waiting() > 0);
        double time = timeOf(nowNanos);
        history.add(
                Sample.of(time, Figures.of(this), state().decision().plan()),
                kinds.stream()
                        .collect(Collectors.toMap(
                                KindReport::kind, kind -> Sample.of(time, Figures.of(this, kind), kind.plan()))));
    }

    RecentTraffic recent() {
        return recent;
    }

    /** An instant of the pool's clock, in seconds since 1970. */
    double timeOf(long nanos) {
        return (System.currentTimeMillis() - (pool.nowNanos() - nanos) / 1_000_000) / 1e3;
    }

    /** The requests that are queued, and the copies that hold a slot. */
    int waiting() {
        Occupancy occupancy = occupancy();
        return occupancy.queued() + occupancy.busySlots();
    }

    /** The most that may be open at a backend, or null if there is no such limit. */
    @Nullable
    Integer backendMaxRequests() {
        int most = pool.settings().backendMaxRequests();
        return most == Integer.MAX_VALUE ? null : most;
    }

    public ControlState state() {
        return controller.state();
    }

    public Comparison comparison() {
        return controller.comparison();
    }

    /** What one copy would have given the requests of a comparison. */
    OneCopyReplay replay(Comparison comparison) {
        return controller.replaySince(comparison.sinceNanos());
    }

    /** The latency that one copy is predicted to give. It is null without a model, or if it would not keep up. */
    public @Nullable Latency unreplicated(Comparison comparison) {
        ControlState state = state();
        if (state.decision().plan().replicas() == 1) {
            return comparison.predictedLatency();
        }
        FittedModel model = state.model();
        return model == null
                ? null
                : model.stable(control().plans().singleCopy())
                        .map(Prediction.Stable::latency)
                        .orElse(null);
    }

    /** The most copies that the backend can be serving at once. */
    int capacity(Backend backend) {
        List<Integer> workers = state().workers();
        return backend.number() < workers.size()
                ? workers.get(backend.number())
                : control().slots();
    }

    /**
     * The copies at once that the backend is known to take: its limit if it has one, or else the room that was seen.
     */
    int room(Backend backend) {
        return capacity(backend) < control().slots() ? capacity(backend) : state().room();
    }

    boolean hasNoKnownLimit(Backend backend) {
        return control().autoSlots() && capacity(backend) == control().slots();
    }

    TrafficMeters traffic() {
        return traffic;
    }

    ObjectiveHistory history() {
        return history;
    }

    long droppedFromTrace() {
        return droppedFromTrace.getAsLong();
    }

    ControlSettings control() {
        return controller.settings();
    }

    List<Double> percents() {
        return controller.settings().objective().percents();
    }

    Occupancy occupancy() {
        return pool.occupancy();
    }

    List<Backend> backends() {
        return pool.backends();
    }

    int openAt(Backend backend) {
        return pool.openAt(backend);
    }

    List<Finding> findings() {
        return pool.findings();
    }

    Map<NotCopied, Long> notCopied() {
        return pool.notCopied();
    }

    long ejections() {
        return pool.ejections();
    }

    int connections() {
        return pool.connections();
    }

    String name() {
        return pool.settings().name();
    }

    List<RequestTiming> timings() {
        return window.snapshot();
    }

    KindTable kinds() {
        return pool.kinds().table();
    }

    List<KindReport> kindReports() {
        return controller.kindReports();
    }

    /** How quick the backend is beside the pool, by the model. It is 1 unless it has been shown to differ. */
    double speed(Backend backend) {
        FittedModel model = state().model();
        return model == null ? 1 : 1 / model.slowdowns().getOrDefault(backend.number(), 1.0);
    }
}
