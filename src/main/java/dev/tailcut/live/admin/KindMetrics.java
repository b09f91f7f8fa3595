package dev.tailcut.live.admin;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.live.admin.Counter.OfKind;
import dev.tailcut.live.control.KindReport;
import dev.tailcut.live.control.model.OneCopyReplay;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** The metrics of a pool's kinds of request. */
final class KindMetrics {
    /** A kind has too few requests for p99.9, and each further percentile costs five series. */
    private static final List<Double> PERCENTS = List.of(50.0, 95.0, 99.0);

    private KindMetrics() {}

    static void expose(PoolView pool, OneCopyReplay replay, Exposition ofPool) {
        for (KindReport kind : pool.kindReports()) {
            Exposition out =
                    ofPool.prefixed("kind_").labelled("kind", kind.kind().name());
            out.gauge("share_ratio", "The kind's share of the recent requests", kind.share());
            out.gauge(
                    "replicas",
                    "Copies of a request under the kind's plan",
                    kind.plan().replicas());
            out.gauge(
                    "hedge_delay_seconds", "The delay of the kind's plan; 0 unless it is a hedge", kind.delaySeconds());
            counts(kind, pool.traffic(), out);
            FigureMetrics.expose(
                    Figures.of(pool, kind),
                    replay.gainOf(kind.kind(), pool.control().objective()),
                    PERCENTS,
                    out);
        }
    }

    private static void counts(KindReport kind, TrafficMeters traffic, Exposition out) {
        ToDoubleFunction<OfKind> total = event -> (double) traffic.total(kind.kind(), event);
        out.counter(
                "requests",
                "The kind's requests that reached a backend or timed out",
                total.applyAsDouble(OfKind.REQUESTS));
        out.counter(
                "copied_requests", "The kind's requests that had an extra copy", total.applyAsDouble(OfKind.COPIED));
        out.counter(
                "copy_wins",
                "The kind's requests that an extra copy answered first",
                total.applyAsDouble(OfKind.WON_BY_A_COPY));
        String time = "Backend time taken by the kind's first copies, and by the others";
        out.counter("copy_seconds", time, total.applyAsDouble(OfKind.FIRST_NANOS) / 1e9, "copy", "first");
        out.counter("copy_seconds", time, total.applyAsDouble(OfKind.EXTRA_NANOS) / 1e9, "copy", "extra");
        kind.scheduled()
                .notCopied()
                .forEach((reason, count) -> out.counter(
                        "not_copied",
                        "The kind's requests that had no extra copy, by the reason",
                        count.doubleValue(),
                        "reason",
                        EnumNames.of(reason)));
    }
}
