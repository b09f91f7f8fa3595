package dev.tailcut.cli;

import dev.tailcut.admin.Metrics;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;
import dev.tailcut.net.Transport;
import dev.tailcut.proxy.Pool;
import dev.tailcut.proxy.PoolSettings;
import dev.tailcut.proxy.ProxyServer;
import dev.tailcut.stochastic.Che;
import dev.tailcut.stochastic.Poisson;
import dev.tailcut.testbed.OpenLoopLoad;
import dev.tailcut.testbed.SyntheticTier;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.slf4j.LoggerFactory;

/**
 * Sends a few requests through a throwaway proxy on loopback. A cold JVM takes some hundreds of milliseconds to load
 * the classes on the request path. Without this, real clients would pay that, and the first fit would blame it on the
 * backends.
 */
final class WarmUp {
    private static final Duration LIMIT = Duration.ofSeconds(2);

    private WarmUp() {}

    static void run() {
        var anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (var tier = new SyntheticTier(new SyntheticTier.Settings(anyPort, 2, 8, Che.erlang(1, 1e-4), false))) {
            var settings = new PoolSettings("warm-up", tier.addresses(), 2, 100, LIMIT, false);
            var pool = new Pool(
                    settings, Plan.of(Policy.NO_CANCEL, 2), new Metrics(settings.name()).countTraffic(timing -> {}));
            try (var proxy = new ProxyServer(anyPort, pool, Transport.best());
                    var load = new OpenLoopLoad(proxy.address(), "/", LIMIT, 1)) {
                load.run(new Poisson(1000), Duration.ofMillis(20)).join();
            }
        } catch (IOException e) {
            LoggerFactory.getLogger("serve").warn("starting cold: {}", e.getMessage());
        }
    }
}
