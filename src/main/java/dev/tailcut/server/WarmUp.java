package dev.tailcut.server;

import dev.tailcut.admin.TrafficMeters;
import dev.tailcut.config.Key;
import dev.tailcut.config.ServeConfig;
import dev.tailcut.config.Setting;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;
import dev.tailcut.net.Transport;
import dev.tailcut.proxy.api.PoolSettings;
import dev.tailcut.proxy.backend.Origin;
import dev.tailcut.proxy.exchange.ActiveConfig;
import dev.tailcut.proxy.exchange.Pool;
import dev.tailcut.proxy.listener.ProxyServer;
import dev.tailcut.stochastic.Che;
import dev.tailcut.stochastic.Poisson;
import dev.tailcut.testbed.OpenLoopLoad;
import dev.tailcut.testbed.SyntheticTier;
import dev.tailcut.testbed.TierSpec;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.slf4j.LoggerFactory;

/**
 * Sends a few requests through a throwaway proxy on loopback. A cold JVM takes some hundreds of milliseconds to load
 * the classes on the request path. Without this, real clients would pay that, and the first fit would blame it on the
 * backends.
 */
public final class WarmUp {
    private static final Duration LIMIT = Duration.ofSeconds(2);

    private WarmUp() {}

    public static void run(Transport transport) {
        var anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (var tier = new SyntheticTier(anyPort, new TierSpec(2, 8, Che.erlang(1, 1e-4), false))) {
            ServeConfig config = ServeConfig.read(Setting.of(
                    "warm-up",
                    Map.of(Key.BACKENDS.word(), Setting.of("warm-up", List.of(Setting.of("warm-up", "unused:1"))))));
            PoolSettings settings = config.pools().get(0).settings();
            try (var proxy = new ProxyServer(transport)) {
                Pool pool = proxy.newPool(settings, Plan.of(Policy.NO_CANCEL, 2), new TrafficMeters());
                pool.setBackends(tier.addresses().stream()
                        .collect(Collectors.toMap(
                                address -> address, address -> new Origin("localhost", address.getPort(), false))));
                proxy.serve(new ActiveConfig(config.listener(), config.router(), Map.of(settings.name(), pool), null));
                try (var load = new OpenLoopLoad(proxy.listen(anyPort, false), List.of("/"), LIMIT, 1)) {
                    load.run(new Poisson(1000), Duration.ofMillis(20)).join();
                }
            }
        } catch (IOException e) {
            LoggerFactory.getLogger("serve").warn("starting cold: {}", e.getMessage());
        }
    }
}
