package dev.tailcut.testbed;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;

/** Warms the synthetic backends and the load client, which when cold would pass their slowness off as the proxy's. */
public final class TestbedWarmUp {
    /** Bursts of about 40 requests each. Together they pass the count of calls at which the JVM compiles a method. */
    private static final int BURSTS = 20;

    private TestbedWarmUp() {}

    public static void run() throws IOException {
        var anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (var tier = new SyntheticTier(anyPort, new TierSpec(1, 8, Che.erlang(1, 1e-4), false));
                var load = new OpenLoopLoad(tier.addresses().get(0), List.of("/"), Duration.ofSeconds(2), 1)) {
            for (int burst = 0; burst < BURSTS; burst++) {
                load.run(new Poisson(4000), Duration.ofMillis(10)).join();
            }
        }
    }
}
