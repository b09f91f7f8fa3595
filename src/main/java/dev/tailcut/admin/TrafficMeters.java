package dev.tailcut.admin;

import dev.tailcut.proxy.Limit;
import dev.tailcut.proxy.PoolObserver;
import dev.tailcut.proxy.Result;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Outcome;
import dev.tailcut.trace.RequestTiming;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Counts a pool's requests and copies, and passes their timings on. Every meter is resolved once, up front. */
public final class TrafficMeters implements PoolObserver {
    private final Consumer<RequestTiming> timings;
    private final Map<Result, Counter> requests;
    private final Map<Outcome, Counter> copies;
    private final Map<Limit, Counter> limits;
    private final Timer latency;

    TrafficMeters(MeterRegistry registry, String pool, Consumer<RequestTiming> timings) {
        this.timings = timings;
        requests = counters(registry, "tailcut.requests", "Requests by how they ended", pool, "result", Result.class);
        copies = counters(registry, "tailcut.copies", "Copies by how they ended", pool, "outcome", Outcome.class);
        limits = counters(
                registry, "tailcut.limit.hits", "Times that each limit was reached", pool, "limit", Limit.class);
        latency = Timer.builder("tailcut.request.duration")
                .description("Time from a request's arrival to its answer's last byte, or to its timeout")
                .tag("pool", pool)
                .publishPercentileHistogram()
                .maximumExpectedValue(Duration.ofSeconds(60))
                .register(registry);
    }

    @Override
    public void requestEnded(Result result) {
        Objects.requireNonNull(requests.get(result)).increment();
    }

    @Override
    public void limitHit(Limit limit) {
        Objects.requireNonNull(limits.get(limit)).increment();
    }

    @Override
    public void requestTimed(RequestTiming timing) {
        timings.accept(timing);
        if (timing.latencyNanos() != RequestTiming.NO_LATENCY) {
            latency.record(timing.latencyNanos(), TimeUnit.NANOSECONDS);
        }
        for (CopyTiming copy : timing.copies()) {
            Objects.requireNonNull(copies.get(copy.outcome())).increment();
        }
    }

    private static <E extends Enum<E>> Map<E, Counter> counters(
            MeterRegistry registry, String name, String help, String pool, String label, Class<E> type) {
        var counters = new EnumMap<E, Counter>(type);
        for (E value : type.getEnumConstants()) {
            String word = value.name().toLowerCase(Locale.ROOT);
            counters.put(
                    value,
                    Counter.builder(name)
                            .description(help)
                            .tags("pool", pool, label, word)
                            .register(registry));
        }
        return counters;
    }
}
