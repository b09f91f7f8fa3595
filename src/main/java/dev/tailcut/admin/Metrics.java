package dev.tailcut.admin;

import dev.tailcut.proxy.ProxyServer;
import dev.tailcut.trace.RequestTiming;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** The content of {@code /metrics}. A gauge whose value is not known yet is NaN. */
public final class Metrics {
    /** A pool, and the requests that are missing from its trace file. */
    public record Watched(PoolView view, LongSupplier droppedFromTrace) {}

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final List<Readings> readings = new ArrayList<>();
    private final List<PoolGauges> gauges = new ArrayList<>();
    private final AtomicLong reloads = new AtomicLong();
    private final AtomicLong failedReloads = new AtomicLong();

    public TrafficMeters countTraffic(String pool, Consumer<RequestTiming> timings) {
        return new TrafficMeters(registry, pool, timings);
    }

    public void countReload(boolean succeeded) {
        (succeeded ? reloads : failedReloads).incrementAndGet();
    }

    /** Reports on these pools and forgets any other. What belongs to no pool goes under the first. */
    public synchronized void watch(List<Watched> pools, ProxyServer proxy, LongSupplier droppedFromAccessLog) {
        readings.forEach(Readings::withdraw);
        readings.clear();
        gauges.clear();
        List<String> names = pools.stream().map(pool -> pool.view().name()).toList();
        registry.getMeters().stream()
                .filter(meter -> !names.contains(meter.getId().getTag("pool")))
                .forEach(registry::remove);
        for (Watched pool : pools) {
            var meters = new Readings(registry, pool.view().name());
            readings.add(meters);
            gauges.add(new PoolGauges(pool.view(), pool.droppedFromTrace(), meters));
        }
        Readings first = readings.get(0);
        first.gauge("client.connections", "Open connections of clients", proxy::connections);
        first.gauge("replay.bytes", "Request bodies held in memory", proxy::replayBytesHeld);
        first.counter("reloads", "Changes of the configuration that were taken up", reloads::get);
        first.counter("reload.failures", "Changes of the configuration that were refused", failedReloads::get);
        first.counter("access.log.dropped.requests", "Requests missing from the access log", droppedFromAccessLog);
    }

    synchronized String scrape() {
        gauges.forEach(PoolGauges::refresh);
        return registry.scrape();
    }
}
