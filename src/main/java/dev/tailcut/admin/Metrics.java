package dev.tailcut.admin;

import dev.tailcut.control.Comparison;
import dev.tailcut.control.Survey;
import dev.tailcut.planning.Latency;
import dev.tailcut.planning.Sizing;
import dev.tailcut.stochastic.Percentiles;
import dev.tailcut.trace.RequestTiming;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The content of {@code /metrics}. A gauge whose value is not known yet is NaN. */
public final class Metrics {
    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final String poolName;
    private final Tags tags;
    private @Nullable PoolView pool;
    /** Taken once a scrape, so that all the percentiles are of the same requests. */
    private Comparison comparison = new Comparison(null, null, 0);

    public Metrics(String poolName) {
        this.poolName = poolName;
        tags = Tags.of("pool", poolName);
    }

    public TrafficMeters countTraffic(Consumer<RequestTiming> timings) {
        return new TrafficMeters(registry, poolName, timings);
    }

    public void watch(PoolView view, LongSupplier droppedFromTrace) {
        pool = view;
        gauge(
                "replicas",
                "Copies of a request under the plan in force",
                () -> view.state().verdict().plan().replicas());
        gauge(
                "probe.ratio",
                "Share of requests run as probes when slots are free",
                () -> view.state().probeShare());
        gauge("load.ratio", "Share of the slots' time that one copy of each request takes", () -> load(view));
        gauge(
                "queued.requests",
                "Requests with no copy started",
                () -> view.occupancy().queued());
        gauge(
                "slots",
                "Slots of the backends in use, within their learned capacity",
                () -> view.occupancy().slots());
        gauge("busy.slots", "Slots that a copy holds", () -> view.occupancy().busySlots());
        if (!view.control().slo().isEmpty()) {
            gauge(
                    "recommended.backends",
                    "The fewest backends that are predicted to meet the SLO",
                    () -> recommended(view));
        }
        counter("plan.changes", "Changes of plan", () -> view.state().counts().planChanges());
        counter(
                "refits",
                "Refits that gave a model",
                () -> view.state().counts().refits());
        counter(
                "model.failures",
                "Refits that failed or overran",
                () -> view.state().counts().failures());
        counter(
                "fallbacks",
                "Times that replication was suspended for doing worse than predicted",
                () -> view.state().counts().fallbacks());
        counter("trace.dropped.requests", "Requests missing from the trace file", droppedFromTrace);
        for (double percent : view.percents()) {
            Tags labels = tags.and("percentile", Percentiles.label(percent));
            gauge(
                    "predicted.latency.seconds",
                    "Latency predicted for the plan in force",
                    labels,
                    () -> percentile(comparison.predictedLatency(), percent));
            gauge(
                    "actual.latency.seconds",
                    "Latency of the requests that came after that prediction",
                    labels,
                    () -> percentile(comparison.actual(), percent));
        }
    }

    synchronized String scrape() {
        if (pool != null) {
            comparison = pool.comparison();
        }
        return registry.scrape();
    }

    private void gauge(String name, String help, Supplier<Number> value) {
        gauge(name, help, tags, value);
    }

    private void gauge(String name, String help, Tags labels, Supplier<Number> value) {
        Gauge.builder("tailcut." + name, value).description(help).tags(labels).register(registry);
    }

    private void counter(String name, String help, LongSupplier value) {
        // The registry holds the counter's object weakly, so that must be one which lives on.
        FunctionCounter.builder("tailcut." + name, this, self -> (double) value.getAsLong())
                .description(help)
                .tags(tags)
                .register(registry);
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
