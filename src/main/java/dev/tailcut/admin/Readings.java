package dev.tailcut.admin;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Gauges and counters of one pool that keep no state of their own, so that they can be withdrawn and put up anew. */
final class Readings {
    private final MeterRegistry registry;
    private final Tags tags;
    private final List<Meter> registered = new ArrayList<>();

    Readings(MeterRegistry registry, String pool) {
        this.registry = registry;
        tags = Tags.of("pool", pool);
    }

    void gauge(String name, String help, Supplier<Number> value) {
        gauge(name, help, Tags.empty(), value);
    }

    void gauge(String name, String help, Tags labels, Supplier<Number> value) {
        registered.add(Gauge.builder("tailcut." + name, value)
                .description(help)
                .tags(tags.and(labels))
                .register(registry));
    }

    void counter(String name, String help, LongSupplier value) {
        // The registry holds the counter's object weakly, so that must be one which lives on.
        registered.add(FunctionCounter.builder("tailcut." + name, this, self -> (double) value.getAsLong())
                .description(help)
                .tags(tags)
                .register(registry));
    }

    void withdraw() {
        registered.forEach(registry::remove);
    }
}
