package dev.tailcut.live.admin;

import dev.tailcut.live.net.BufferMemory;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.time.Duration;

/** The process's metrics, under the names that JVM dashboards know. */
final class JvmMetrics {
    private JvmMetrics() {}

    /**
     * Registers the metrics. Garbage collection and CPU time are read directly, because Micrometer's binders for them
     * count only from when they are bound, and use names that promtool rejects.
     */
    static void bindTo(MeterRegistry registry) {
        new JvmMemoryMetrics().bindTo(registry);
        countSocketBuffers(registry, "jvm.buffer.memory.used");
        countSocketBuffers(registry, "jvm.buffer.total.capacity");
        new FileDescriptorMetrics().bindTo(registry);
        new UptimeMetrics().bindTo(registry);
        Gauge.builder("jvm.threads.live.threads", ManagementFactory.getThreadMXBean()::getThreadCount)
                .description("Live threads")
                .register(registry);
        for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
            FunctionCounter.builder("jvm.gc.collection.seconds", collector, one -> one.getCollectionTime() / 1e3)
                    .description("Time spent collecting garbage")
                    .tag("gc", collector.getName())
                    .register(registry);
        }
        FunctionCounter.builder(
                        "process.cpu.seconds",
                        registry,
                        unused -> ProcessHandle.current()
                                        .info()
                                        .totalCpuDuration()
                                        .orElse(Duration.ZERO)
                                        .toMillis()
                                / 1e3)
                .description("CPU time used")
                .register(registry);
    }

    /**
     * Makes a gauge of direct memory cover the sockets' buffers. On JDK 17 the JVM counts them, with its own few, but
     * on JDK 25 Netty allocates them in a way that it does not count. The larger figure is right either way.
     */
    private static void countSocketBuffers(MeterRegistry registry, String name) {
        Meter.Id id = registry.get(name).tag("id", "direct").gauge().getId();
        BufferPoolMXBean direct = ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .filter(pool -> pool.getName().equals("direct"))
                .findFirst()
                .orElseThrow();
        registry.remove(id);
        Gauge.builder(name, () -> Math.max(direct.getMemoryUsed(), BufferMemory.directBytes()))
                .tags(id.getTags())
                .description(id.getDescription())
                .baseUnit(id.getBaseUnit())
                .register(registry);
    }
}
