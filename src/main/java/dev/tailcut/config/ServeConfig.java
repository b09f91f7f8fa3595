package dev.tailcut.config;

import dev.tailcut.control.ControlSettings;
import dev.tailcut.dispatch.Names;
import dev.tailcut.dispatch.Policy;
import dev.tailcut.planning.Solver;
import dev.tailcut.proxy.PoolSettings;
import java.net.InetSocketAddress;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Everything that {@code serve} needs, checked. Its addresses are not resolved yet. */
public record ServeConfig(
        InetSocketAddress listen,
        InetSocketAddress admin,
        PoolSettings pool,
        ControlSettings control,
        Duration drainTimeout,
        @Nullable Path trace) {

    static final int MAX_BACKENDS = 10_000;
    static final int MAX_SLOTS = 100_000;

    private static final String POOL = "default";

    public static ServeConfig read(Setting root, Consumer<String> warn) {
        root.allowing(Arrays.stream(Key.values()).map(Key::word).toList());
        InetSocketAddress listen = address(root, Key.LISTEN, 8080);
        InetSocketAddress admin = address(root, Key.ADMIN, 9901);
        if (listen.equals(admin) && listen.getPort() != 0) {
            throw root.find(Key.ADMIN.word())
                    .orElseGet(() -> root.get(Key.LISTEN.word()))
                    .error("listen and admin are the same address; give each its own port");
        }
        List<InetSocketAddress> backends = backends(root, listen);
        int slots = root.find(Key.SLOTS.word())
                .map(each -> each.integer(1, MAX_SLOTS))
                .orElse(16);
        var control = new ControlSettings(
                POOL,
                PlanKeys.plans(root, false, PlanKeys.USUAL_MAX_REPLICAS, warn),
                PlanKeys.objective(root),
                SloKeys.read(root, false),
                PlanKeys.solver(root),
                PlanKeys.isShared(root),
                duration(root, Key.REFIT_EVERY, 5),
                root.find(Key.DRY_RUN.word()).map(Setting::bool).orElse(false),
                backends.size(),
                slots);
        Policy policy = control.plans().policy();
        if (control.solver() == Solver.EXACT && (policy == Policy.HEDGE || policy == Policy.PARTIAL_FORK)) {
            throw root.get(Key.SOLVER.word())
                    .error("there is no exact solver for " + Names.of(policy) + "; use auto or simulation");
        }
        if (control.solver() == Solver.EXACT && control.shared()) {
            throw root.get(Key.SOLVER.word())
                    .error("no formula covers processor sharing with slots; use auto or simulation");
        }
        var pool = new PoolSettings(
                POOL,
                backends,
                slots,
                root.find(Key.MAX_QUEUE.word())
                        .map(most -> most.integer(1, 10_000_000))
                        .orElse(4096),
                duration(root, Key.TIMEOUT, 30),
                root.find(Key.EARLY_HINTS.word()).map(Setting::bool).orElse(false));
        return new ServeConfig(
                listen,
                admin,
                pool,
                control,
                duration(root, Key.DRAIN_TIMEOUT, 25),
                root.find(Key.TRACE.word()).map(ServeConfig::path).orElse(null));
    }

    static Path path(Setting setting) {
        try {
            return Path.of(setting.text("a file's path"));
        } catch (InvalidPathException e) {
            throw setting.expected("a file's path");
        }
    }

    private static List<InetSocketAddress> backends(Setting root, InetSocketAddress listen) {
        Setting given = root.find(Key.BACKENDS.word())
                .orElseThrow(
                        () -> root.error("no backend is given; add --backend URL, or a 'backends' list to the file"));
        var backends = new LinkedHashSet<InetSocketAddress>();
        for (Setting item : given.items("a list of URLs")) {
            InetSocketAddress backend = Endpoints.backend(item);
            if (backend.equals(listen)) {
                throw item.error("this is tailcut's own address, so requests would loop; name a backend");
            }
            if (!backends.add(backend)) {
                throw item.error("this backend is listed twice; list it once, and raise slots to give it more work");
            }
        }
        if (backends.size() > MAX_BACKENDS) {
            throw given.error("a pool takes at most " + MAX_BACKENDS + " backends");
        }
        return List.copyOf(backends);
    }

    private static InetSocketAddress address(Setting root, Key key, int defaultPort) {
        return root.find(key.word())
                .map(Endpoints::listenAddress)
                .orElse(InetSocketAddress.createUnresolved("127.0.0.1", defaultPort));
    }

    private static Duration duration(Setting root, Key key, int defaultSeconds) {
        return root.find(key.word()).map(Setting::duration).orElse(Duration.ofSeconds(defaultSeconds));
    }
}
