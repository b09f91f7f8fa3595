package dev.tailcut.live.admin;

import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * Collects the metrics of one scrape. It prefixes each name with {@code tailcut_}, and labels each series with the pool
 * last given to {@link #setPool}, and with any backend given since.
 */
final class Exposition {
    private final Map<String, GaugeSnapshot.Builder> gauges = new HashMap<>();
    private final Map<String, CounterSnapshot.Builder> counters = new HashMap<>();
    private final Map<String, HistogramSnapshot.Builder> histograms = new HashMap<>();
    private Labels pool = Labels.EMPTY;

    void setPool(String poolName) {
        pool = Labels.of("pool", poolName);
    }

    void setBackend(String name, String address) {
        pool = Labels.of("pool", Objects.requireNonNull(pool.get("pool")), "backend", name, "address", address);
    }

    /** Adds a gauge's value. {@code labels} alternates names and values. */
    void gauge(String name, String help, double value, String... labels) {
        gauges.computeIfAbsent(
                        name,
                        unknown ->
                                GaugeSnapshot.builder().name("tailcut_" + name).help(help))
                .dataPoint(GaugeSnapshot.GaugeDataPointSnapshot.builder()
                        .labels(pool.merge(Labels.of(labels)))
                        .value(value)
                        .build());
    }

    void counter(String name, String help, double value, String... labels) {
        counters.computeIfAbsent(
                        name,
                        unknown -> CounterSnapshot.builder()
                                .name("tailcut_" + name)
                                .help(help))
                .dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                        .labels(pool.merge(Labels.of(labels)))
                        .value(value)
                        .build());
    }

    void histogram(String name, String help, LatencyHistogram counts) {
        histograms
                .computeIfAbsent(
                        name,
                        unknown -> HistogramSnapshot.builder()
                                .name("tailcut_" + name)
                                .help(help))
                .dataPoint(counts.snapshot(pool));
    }

    MetricSnapshots finish() {
        var all = new ArrayList<MetricSnapshot>();
        gauges.values().forEach(family -> all.add(family.build()));
        counters.values().forEach(family -> all.add(family.build()));
        histograms.values().forEach(family -> all.add(family.build()));
        return new MetricSnapshots(all);
    }
}
