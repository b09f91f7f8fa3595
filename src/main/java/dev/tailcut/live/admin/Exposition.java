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

/** Collects the metrics of one scrape. Its views add to the same collection, with more labels or a longer prefix. */
final class Exposition {
    private record Families(
            Map<String, GaugeSnapshot.Builder> gauges,
            Map<String, CounterSnapshot.Builder> counters,
            Map<String, HistogramSnapshot.Builder> histograms) {}

    private final Families families;
    private final String prefix;
    private final Labels common;

    Exposition() {
        this(new Families(new HashMap<>(), new HashMap<>(), new HashMap<>()), "tailcut_", Labels.EMPTY);
    }

    private Exposition(Families families, String prefix, Labels common) {
        this.families = families;
        this.prefix = prefix;
        this.common = common;
    }

    /** A view whose series all have these labels too. They alternate names and values. */
    Exposition labelled(String... labels) {
        return new Exposition(families, prefix, common.merge(Labels.of(labels)));
    }

    Exposition prefixed(String words) {
        return new Exposition(families, prefix + words, common);
    }

    /** Adds a gauge's value. {@code labels} alternates names and values. */
    void gauge(String name, String help, double value, String... labels) {
        families.gauges()
                .computeIfAbsent(
                        prefix + name,
                        whole -> GaugeSnapshot.builder().name(whole).help(help))
                .dataPoint(GaugeSnapshot.GaugeDataPointSnapshot.builder()
                        .labels(common.merge(Labels.of(labels)))
                        .value(value)
                        .build());
    }

    void counter(String name, String help, double value, String... labels) {
        families.counters()
                .computeIfAbsent(
                        prefix + name,
                        whole -> CounterSnapshot.builder().name(whole).help(help))
                .dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                        .labels(common.merge(Labels.of(labels)))
                        .value(value)
                        .build());
    }

    void histogram(String name, String help, LatencyHistogram counts) {
        families.histograms()
                .computeIfAbsent(
                        prefix + name,
                        whole -> HistogramSnapshot.builder().name(whole).help(help))
                .dataPoint(counts.snapshot(common));
    }

    MetricSnapshots finish() {
        var all = new ArrayList<MetricSnapshot>();
        families.gauges().values().forEach(family -> all.add(family.build()));
        families.counters().values().forEach(family -> all.add(family.build()));
        families.histograms().values().forEach(family -> all.add(family.build()));
        return new MetricSnapshots(all);
    }
}
