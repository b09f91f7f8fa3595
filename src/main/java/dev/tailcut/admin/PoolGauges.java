package dev.tailcut.admin;

import dev.tailcut.control.Comparison;
import dev.tailcut.control.Survey;
import dev.tailcut.planning.Latency;
import dev.tailcut.planning.Sizing;
import dev.tailcut.stochastic.Percentiles;
import io.micrometer.core.instrument.Tags;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The metrics that are read off a pool when they are scraped. */
final class PoolGauges {
    private final PoolView view;

    /** Taken once a scrape, so that all the percentiles are of the same requests. */
    private Comparison comparison = new Comparison(null, null, 0);

    PoolGauges(PoolView view, LongSupplier droppedFromTrace, Readings meters) {
        this.view = view;
        meters.gauge(
                "replicas",
                "Copies of a request under the plan in force",
                () -> view.state().verdict().plan().replicas());
        meters.gauge(
                "probe.ratio",
                "Share of requests run as probes when slots are free",
                () -> view.state().probeShare());
        meters.gauge("load.ratio", "Share of the slots' time that one copy of each request takes", () -> load(view));
        meters.gauge(
                "queued.requests",
                "Requests with no copy started",
                () -> view.occupancy().queued());
        meters.gauge(
                "slots",
                "Slots of the backends in use, within their learned capacity",
                () -> view.occupancy().slots());
        meters.gauge(
                "busy.slots", "Slots that a copy holds", () -> view.occupancy().busySlots());
        if (!view.control().slo().isEmpty()) {
            meters.gauge(
                    "recommended.backends",
                    "The fewest backends that are predicted to meet the SLO",
                    () -> recommended(view));
        }
        meters.gauge("backends", "Backends in the pool", () -> view.backends().size());
        meters.gauge(
                "up.backends",
                "Backends that are not ejected",
                () -> view.backends().stream()
                        .filter(backend -> backend.trouble() == null)
                        .count());
        meters.gauge("backend.connections", "Open connections to the backends", view::connections);
        meters.counter("ejections", "Times that a backend was ejected", view::ejections);
        meters.counter(
                "plan.changes", "Changes of plan", () -> view.state().counts().planChanges());
        meters.counter(
                "refits",
                "Refits that gave a model",
                () -> view.state().counts().refits());
        meters.counter(
                "model.failures",
                "Refits that failed or overran",
                () -> view.state().counts().failures());
        meters.counter(
                "fallbacks",
                "Times that replication was suspended for doing worse than predicted",
                () -> view.state().counts().fallbacks());
        meters.counter("trace.dropped.requests", "Requests missing from the trace file", droppedFromTrace);
        for (double percent : view.percents()) {
            Tags labels = Tags.of("percentile", Percentiles.label(percent));
            meters.gauge(
                    "predicted.latency.seconds",
                    "Latency predicted for the plan in force",
                    labels,
                    () -> percentile(comparison.predictedLatency(), percent));
            meters.gauge(
                    "actual.latency.seconds",
                    "Latency of the requests that came after that prediction",
                    labels,
                    () -> percentile(comparison.actual(), percent));
        }
    }

    void refresh() {
        comparison = view.comparison();
    }

    private static double load(PoolView view) {
        Survey survey = view.state().survey();
        return survey == null ? Double.NaN : survey.workload().load();
    }

    private static double recommended(PoolView view) {
        Survey survey = view.state().survey();
        Sizing.Size size = survey == null || survey.sizing() == null
                ? null
                : survey.sizing().best();
        return size == null ? Double.NaN : size.backends();
    }

    private static double percentile(@Nullable Latency latency, double percent) {
        return latency == null ? Double.NaN : latency.percentile(percent);
    }
}
