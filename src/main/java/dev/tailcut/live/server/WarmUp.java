package dev.tailcut.live.server;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.host.Priority;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.net.Transport;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.LoggerFactory;

/**
 * Rehearsals on loopback, which leave nothing but loaded and compiled code. A cold JVM is many times slower than a warm
 * one. Without a rehearsal the first clients would pay for that, and the first fit would blame it on the backends.
 */
public final class WarmUp {
    private static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    /**
     * Between them, these take single copies, hedges, losing copies and the queue. Each is fixed, so the control loop
     * has no change to log. The last is what a real pool starts with.
     */
    private static final List<Map<Key, String>> PLANS = List.of(
            Map.of(
                    Key.POLICY,
                    "hedge",
                    Key.REPLICAS,
                    "2",
                    Key.DELAY,
                    "1ms",
                    Key.PLACEMENT,
                    "fastest",
                    Key.QUEUE_ORDER,
                    "shortest"),
            Map.of(Key.POLICY, "no-cancel", Key.REPLICAS, "2", Key.SLOTS, "2"),
            Map.of(Key.POLICY, "none", Key.PLACEMENT, "fastest", Key.QUEUE_ORDER, "shortest"));

    /**
     * With five requests on each, this makes 600 in all. The JVM compiles a method after some 200 calls, or a few times
     * that while its compiler is busy. It is a count and not a time, so a slow host is ready later and just as warm.
     */
    private static final int CONNECTIONS_PER_PLAN = 40;

    private WarmUp() {}

    /** Readies the process to be a proxy. From then on, the compilers give way to requests and to other processes. */
    public static void proxy(Transport transport) throws InterruptedException {
        // The rehearsal needs the cores for itself and for the quick compiler, so only the other is lowered before it.
        Priority.lower(Priority.Compiler.C2);
        try {
            rehearse(transport);
        } catch (IOException e) {
            LoggerFactory.getLogger("serve").warn("starting cold: {}", e.getMessage());
        }
        // Otherwise the first few collections would each copy all that the start has built, while requests wait.
        System.gc();
        Priority.lower(Priority.Compiler.C1);
    }

    /** Runs a whole throwaway server, so that requests meet the same meters and control loop as real ones will. */
    private static void rehearse(Transport transport) throws IOException, InterruptedException {
        try (var standIns = new StandIns()) {
            List<InetSocketAddress> backends = List.of(standIns.startBackend(), standIns.startBackend());
            try (var server = new Server(config(transport, backends, PLANS.get(0)))) {
                standIns.askIfReady(server.adminAddress());
                for (Map<Key, String> plan : PLANS) {
                    server.apply(config(transport, backends, plan));
                    standIns.visit(server.addresses().get(0), CONNECTIONS_PER_PLAN);
                }
            }
        }
    }

    private static ServeConfig config(Transport transport, List<InetSocketAddress> backends, Map<Key, String> plan) {
        var keys = new HashMap<String, Setting>();
        keys.put(
                Key.BACKENDS.word(),
                Setting.of(
                        "warm-up",
                        backends.stream()
                                .map(Addresses::format)
                                .map(WarmUp::setting)
                                .toList()));
        keys.put(Key.LISTEN.word(), setting(Addresses.format(ANY_PORT)));
        keys.put(Key.ADMIN.word(), setting(Addresses.format(ANY_PORT)));
        keys.put(Key.TRANSPORT.word(), setting(EnumNames.of(transport)));
        plan.forEach((key, value) -> keys.put(key.word(), setting(value)));
        return ServeConfig.read(Setting.of("warm-up", keys));
    }

    private static Setting setting(String value) {
        return Setting.of("warm-up", value);
    }
}
