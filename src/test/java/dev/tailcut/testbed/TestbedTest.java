package dev.tailcut.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.live.proxy.RawBackend;
import dev.tailcut.live.proxy.Wire;
import dev.tailcut.model.stochastic.RecordedService;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.Services;
import dev.tailcut.model.stochastic.arrivals.ReplayedArrivals;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

@Isolated
class TestbedTest {
    private static final ReplayedArrivals EVERY_MILLISECOND = new ReplayedArrivals(new double[] {0.001});
    private static final Duration TEN_REQUESTS = Duration.ofNanos(10_500_000);

    @Test
    void theLoadDoesNotWaitForAnswersSoAQueueShowsInItsLatencies() throws IOException {
        try (var tier = tier(Services.discrete(List.of(0.05), List.of(1.0)), false);
                var load = new OpenLoopLoad(tier.addresses().get(0), List.of("/"), Duration.ofSeconds(20), 1)) {
            var results = new ArrayList<OpenLoopLoad.Result>();
            LoadReport report =
                    load.run(EVERY_MILLISECOND, TEN_REQUESTS, results::add).join();

            assertThat(results)
                    .extracting(result -> Math.round(result.startNanos() / 1e6))
                    .containsExactlyInAnyOrder(1L, 2L, 3L, 4L, 5L, 6L, 7L, 8L, 9L, 10L);
            assertThat(report.ok()).isEqualTo(10);
            assertThat(report.plus(report).ok()).isEqualTo(20);
            assertThat(report.percentile(100))
                    .as("the last waited for one worker to serve nine")
                    .isGreaterThan(0.48);
        }
    }

    @Test
    void timeoutsAndBrokenConnectionsAreCounted() throws IOException {
        InetSocketAddress address;
        try (var silent = new RawBackend();
                var load = new OpenLoopLoad(silent.address(), List.of("/"), Duration.ofMillis(100), 1)) {
            address = silent.address();
            LoadReport report = load.run(EVERY_MILLISECOND, TEN_REQUESTS).join();
            assertThat(report.timeouts()).isEqualTo(10);
            assertThat(report.percentile(50)).isGreaterThan(0.099);
        }
        try (var load = new OpenLoopLoad(address, List.of("/"), Duration.ofSeconds(20), 1)) {
            assertThat(load.run(EVERY_MILLISECOND, TEN_REQUESTS).join().broken())
                    .isEqualTo(10);
        }
    }

    @Test
    void aCancellingBackendFreesItsWorkerWhenTheConnectionCloses() throws IOException {
        Service anHourOrNothing = new RecordedService(new double[] {3600, 0}, 2);
        try (var tier = tier(anHourOrNothing, true)) {
            // Of a request's two copies one takes an hour, whichever it is.
            for (String copy : List.of("1", "2")) {
                Wire.to(tier.addresses().get(0))
                        .send(Wire.get("/", "Tailcut-Request-Id: a", "Tailcut-Copy: " + copy))
                        .close();
            }
            try (var load = new OpenLoopLoad(tier.addresses().get(0), List.of("/"), Duration.ofMillis(300), 1)) {
                assertThat(load.run(new ReplayedArrivals(new double[] {0.1}), Duration.ofSeconds(2))
                                .join()
                                .ok())
                        .isPositive();
            }
        }
    }

    private static SyntheticTier tier(Service service, boolean cancels) throws IOException {
        var anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        return new SyntheticTier(anyPort, new TierSpec(1, 1, service, cancels));
    }
}
