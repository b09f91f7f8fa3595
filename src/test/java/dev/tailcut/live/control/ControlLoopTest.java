package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tailcut.core.dispatch.RecordingDriver;
import dev.tailcut.core.dispatch.Scheduler;
import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.Samples;
import dev.tailcut.model.simulation.SteeredTier;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.slf4j.LoggerFactory;

/** The real threads, with pools that have no traffic of their own. */
@Isolated
class ControlLoopTest {
    private final ControlLoop loop = new ControlLoop(() -> new double[0], LoggerFactory.getLogger("control"));

    @AfterEach
    void close() {
        loop.close();
    }

    @Test
    void anErrorInOnePoolsTickIsLoggedAndStopsNoPool() {
        var log = new ByteArrayOutputStream();
        PrintStream err = System.err;
        var ticks = new AtomicInteger();
        System.setErr(new PrintStream(log, true, StandardCharsets.UTF_8));
        try {
            add(new TimingWindow(1), idleScheduler(), () -> {
                if (ticks.incrementAndGet() == 2) {
                    throw new StackOverflowError("in a tick");
                }
                return 0;
            });
            await().until(() -> ticks.get() > 3);
        } finally {
            System.setErr(err);
        }

        assertThat(log.toString(StandardCharsets.UTF_8))
                .contains("pool default: a tick of the control loop failed", "in a tick");
    }

    @Test
    void allPoolsShareOneThreadForTheirTicksAndGetTheSolverInTurn() {
        Set<Thread> tickers = ConcurrentHashMap.newKeySet();
        List<Controller> pools =
                Stream.generate(() -> busyPool(tickers)).limit(5).toList();

        await().atMost(Duration.ofSeconds(120))
                .until(() ->
                        pools.stream().allMatch(pool -> pool.state().counts().refits() >= 2));

        assertThat(tickers)
                .filteredOn(thread -> thread.getName().equals("tailcut-control"))
                .hasSize(1);
    }

    /** A pool whose clock gains two seconds at each tick, so that a refit is always due. */
    private Controller busyPool(Set<Thread> tickers) {
        var window = new TimingWindow(200);
        var tier = new SteeredTier(
                new Workload(4, 1, new Poisson(50), Che.erlang(4, 0.01)), Samples.ONE_COPY, 1, latency -> {});
        tier.recordTo(window::add);
        return add(window, tier.steering(), () -> {
            tickers.add(Thread.currentThread());
            tier.runUntil(tier.now() + 2);
            return Samples.nanos(tier.now());
        });
    }

    private Controller add(TimingWindow window, Steering steering, LongSupplier clock) {
        return loop.add(VirtualLoop.settings(1, "policy: none; refit-every: 1s"), steering, window, new Kinds(), clock);
    }

    private static Steering idleScheduler() {
        return new Scheduler<>(4, 1, 1, Samples.ONE_COPY, new SplittableRandom(1), new RecordingDriver());
    }
}
