package dev.tailcut.live.admin;

import dev.tailcut.live.control.KindReport;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.List;

/** The metrics of a pool's kinds of request: 15 series for each, so at most 495 for a pool. */
final class KindMetrics {
    /** A kind has too few requests for p99.9, and each further percentile costs three series. */
    private static final List<Double> PERCENTS = List.of(50.0, 95.0, 99.0);

    private KindMetrics() {}

    static void expose(PoolView pool, Exposition out) {
        for (KindReport kind : pool.kindReports()) {
            String[] label = {"kind", kind.kind().name()};
            TrafficMeters.OfKind counts = pool.traffic().ofKind(kind.kind());
            out.gauge("kind_share_ratio", "The kind's share of the recent requests", kind.share(), label);
            out.gauge(
                    "kind_replicas",
                    "Copies of a request under the kind's plan",
                    kind.plan().replicas(),
                    label);
            out.gauge(
                    "kind_hedge_delay_seconds",
                    "The delay of the kind's plan; 0 unless it is a hedge",
                    kind.delaySeconds(),
                    label);
            out.counter(
                    "kind_requests",
                    "The kind's requests that reached a backend or timed out",
                    counts.requests().doubleValue(),
                    label);
            String time = "Backend time taken by the kind's first copies, and by the others";
            out.counter("kind_copy_seconds", time, counts.firstNanos().sum() / 1e9, "kind", label[1], "copy", "first");
            out.counter("kind_copy_seconds", time, counts.extraNanos().sum() / 1e9, "kind", label[1], "copy", "extra");
            for (double percent : PERCENTS) {
                String[] labels = {"kind", label[1], "percentile", Percentiles.label(percent)};
                out.gauge(
                        "kind_predicted_latency_seconds",
                        "The kind's latency, as predicted for the plan in force",
                        ModelMetrics.percentile(kind.predicted(), percent),
                        labels);
                out.gauge(
                        "kind_actual_latency_seconds",
                        "The latency of the kind's requests that came after that prediction",
                        ModelMetrics.percentile(kind.actual(), percent),
                        labels);
                out.gauge(
                        "kind_unreplicated_latency_seconds",
                        "The kind's latency, as predicted for one copy",
                        ModelMetrics.percentile(kind.unreplicated(), percent),
                        labels);
            }
        }
    }
}
