package dev.tailcut.live.server;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.host.Priority;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.net.rehearsal.Script;
import dev.tailcut.live.net.rehearsal.StandIns;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import org.slf4j.LoggerFactory;
import org.slf4j.helpers.NOPLogger;

/**
 * Rehearsals on loopback, which leave nothing but loaded and compiled code. A cold JVM is many times slower than a warm
 * one. Without a rehearsal the first clients would pay for that, and the first fit would blame it on the backends.
 *
 * <p>Each runs a whole throwaway server, so that requests meet the same meters and control loop as real ones will.
 */
public final class WarmUp {
    private static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    /** Between them, these take single copies, hedges, losing copies and the queue. The last is how a pool starts. */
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

    /** Three times the calls after which the launcher has a request's path optimised. Real requests count too. */
    private static final int REQUESTS_TO_OPTIMISE = 6_000;

    /** The JVM gives up compiling a method that has not been called for 50 ms, so the rounds are closer than that. */
    private static final long PAUSE_MILLIS = 25;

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

    /**
     * Has the path that a configuration's requests take optimised, within seconds and at a low priority. A quiet site's
     * own requests would take many minutes to bring that about, and cost three times as much until then.
     */
    public static void optimiseInBackground(ServeConfig real, Server running) {
        Runnable work = () -> {
            // Every thread that this one starts inherits its priority.
            Priority.lowerCurrentThread();
            try {
                rehearseLike(real, () -> REQUESTS_TO_OPTIMISE - running.arrivals());
            } catch (IOException | InterruptedException e) {
                // The listener's own limits may refuse the stand-ins, and real requests then do their work.
                LoggerFactory.getLogger("serve").debug("the rehearsal ended early", e);
            }
        };
        // A container with one core has none to spare: past its quota, it is stopped whatever its threads' priority.
        if (Runtime.getRuntime().availableProcessors() > 1) {
            var thread = new Thread(work, "tailcut-warm-up");
            thread.setDaemon(true);
            thread.start();
        }
    }

    private static void rehearse(Transport transport) throws IOException, InterruptedException {
        List<Script> scripts = Collections.nCopies(CONNECTIONS_PER_PLAN, Script.brief());
        try (var standIns = new StandIns()) {
            List<InetSocketAddress> backends = List.of(standIns.startBackend(), standIns.startBackend());
            try (var server = new Server(config(transport, backends, PLANS.get(0)), NOPLogger.NOP_LOGGER)) {
                standIns.askIfReady(server.adminAddress());
                for (Map<Key, String> plan : PLANS) {
                    server.apply(config(transport, backends, plan));
                    standIns.visit(server.addresses().get(0), scripts);
                }
            }
        }
    }

    /**
     * Rehearses under {@code auto}, with the real listener's settings and certificates, and a log if there is one.
     * Returns how many requests it made, which is at least as many as are by then wanted.
     */
    static long rehearseLike(ServeConfig real, LongSupplier wanted) throws IOException, InterruptedException {
        boolean secure = real.listener().tls() != null;
        List<Script> scripts = Script.ofBrowsers(secure);
        try (var standIns = new StandIns()) {
            List<InetSocketAddress> backends =
                    List.of(standIns.startBackend(), standIns.startBackend(), standIns.startBackend());
            ServeConfig own = config(real.ports().transport(), backends, Map.of());
            var like = new ServeConfig(
                    new ServeConfig.Ports(
                            secure ? null : ANY_PORT,
                            secure ? ANY_PORT : null,
                            ANY_PORT,
                            real.ports().transport(),
                            false),
                    real.listener(),
                    own.pools(),
                    real.router().sendingAllTo(own.pools().get(0).name()),
                    real.accessLog() == null ? null : Path.of("/dev/null"),
                    own.maxFileBytes(),
                    own.drainTimeout());
            try (var server = new Server(like, NOPLogger.NOP_LOGGER)) {
                while (server.arrivals() < wanted.getAsLong()) {
                    standIns.visit(server.addresses().get(0), scripts);
                    Thread.sleep(PAUSE_MILLIS);
                }
                return server.arrivals();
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
