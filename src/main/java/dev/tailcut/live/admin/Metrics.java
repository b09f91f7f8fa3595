package dev.tailcut.live.admin;

import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Role;
import dev.tailcut.live.proxy.listener.ProxyServer;
import dev.tailcut.live.proxy.safety.Finding;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The content of {@code /metrics}. It is read from the pools at each scrape, so a pool or backend that a reload removes
 * leaves no series behind.
 */
public final class Metrics {
    private final Supplier<List<PoolView>> pools;
    private final ProxyServer proxy;
    private final LongSupplier droppedFromAccessLog;
    private final AtomicLong reloads = new AtomicLong();
    private final AtomicLong failedReloads = new AtomicLong();

    /** Null until the first scrape, so that making it does not slow the start. */
    private @Nullable PrometheusMeterRegistry registry;

    public Metrics(Supplier<List<PoolView>> pools, ProxyServer proxy, LongSupplier droppedFromAccessLog) {
        this.pools = pools;
        this.proxy = proxy;
        this.droppedFromAccessLog = droppedFromAccessLog;
    }

    public void countReload(boolean succeeded) {
        (succeeded ? reloads : failedReloads).incrementAndGet();
    }

    synchronized String scrape() {
        if (registry == null) {
            registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
            registry.getPrometheusRegistry().register((MultiCollector) this::collect);
            JvmMetrics.bindTo(registry);
        }
        return registry.scrape();
    }

    private MetricSnapshots collect() {
        var scrape = new Exposition();
        List<PoolView> all = pools.get();
        for (PoolView pool : all) {
            Exposition out = scrape.labelled("pool", pool.name());
            pool.traffic().expose(out);
            ModelMetrics.expose(pool, out);
            tier(pool, out);
        }
        if (!all.isEmpty()) {
            Exposition out = scrape.labelled("pool", all.get(0).name());
            out.gauge("client_connections", "Open connections of clients", proxy.connections());
            out.gauge("replay_bytes", "Request bodies held in memory", (double) proxy.replayBytesHeld());
            out.counter("reloads", "Changes of the configuration that were taken up", reloads.doubleValue());
            out.counter(
                    "reload_failures", "Changes of the configuration that were refused", failedReloads.doubleValue());
            out.counter("access_log_dropped_requests", "Requests missing from the access log", (double)
                    droppedFromAccessLog.getAsLong());
        }
        return scrape.finish();
    }

    private static void tier(PoolView pool, Exposition out) {
        Occupancy occupancy = pool.occupancy();
        List<Backend> backends = pool.backends();
        out.gauge("queued_requests", "Requests with no copy started", occupancy.queued());
        out.gauge("slots", "Slots of the backends in use, within their learned capacity", (double) occupancy.slots());
        out.gauge("busy_slots", "Slots that a copy holds", occupancy.busySlots());
        out.gauge("backends", "Backends in the pool", backends.size());
        out.gauge("up_backends", "Backends that are not ejected", (double)
                backends.stream().filter(one -> one.downReason() == null).count());
        List<Finding> findings = pool.findings();
        out.gauge(
                "disagreeing_kinds",
                "Kinds of request whose copies disagree more than a faulty backend explains",
                (double) findings.stream()
                        .filter(one -> one.cause() == Finding.Cause.COPIES_DISAGREE)
                        .count());
        Integer most = pool.backendMaxRequests();
        out.gauge(
                "backend_max_requests",
                "The most that may be open at each backend; +Inf without a limit",
                most == null ? Double.POSITIVE_INFINITY : most);
        out.gauge("backend_connections", "Open connections to the backends", pool.connections());
        out.counter("ejections", "Times that a backend was ejected", (double) pool.ejections());
        out.counter("trace_dropped_requests", "Requests missing from the trace file", (double) pool.droppedFromTrace());
        backends.stream()
                .filter(one -> one.number() < TrafficMeters.MAX_BACKENDS)
                .forEach(backend -> backend(
                        pool,
                        backend,
                        findings,
                        out.labelled(
                                "backend",
                                backend.name(),
                                "address",
                                backend.address().toString())));
    }

    private static void backend(PoolView pool, Backend backend, List<Finding> findings, Exposition out) {
        out.gauge("backend_up", "Whether the backend is not ejected", backend.downReason() == null ? 1 : 0);
        Role role = backend.origin().role();
        out.gauge("backend_draining", "Whether the backend gets only its sticky clients", role.drain() ? 1 : 0);
        out.gauge("backend_backup", "Whether the backend is used only while no other is up", role.backup() ? 1 : 0);
        out.gauge("backend_weight", "The backend's weight", role.weight());
        out.gauge(
                "backend_open_requests", "What is open at the backend, with streams and tunnels", pool.openAt(backend));
        out.gauge("backend_speed_ratio", "How quick the backend is beside the pool", pool.speed(backend));
        out.gauge(
                "backend_disagrees",
                "Whether the backend's answers disagree with those of the others",
                findings.stream().anyMatch(one -> backend.equals(one.backend())) ? 1 : 0);
        out.gauge("backend_room", "The copies at once that the backend is known to take", pool.room(backend));
        out.gauge(
                "backend_capacity", "The most copies that the backend can be serving at once", pool.capacity(backend));
        out.counter(
                "backend_busy_seconds",
                "The time of the backend's copies",
                pool.traffic().busySeconds(backend.number()));
        for (Outcome outcome : Outcome.values()) {
            out.counter(
                    "backend_copies",
                    "The backend's copies by how they ended",
                    (double) pool.traffic().copies(backend.number(), outcome),
                    "outcome",
                    TrafficMeters.label(outcome));
        }
    }
}
