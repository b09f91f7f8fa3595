package dev.tailcut.cli;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.config.PoolConfig;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.control.ControlSettings;
import dev.tailcut.live.routing.Route;
import dev.tailcut.live.routing.Router;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.offline.verdict.Doubt;
import dev.tailcut.offline.verdict.Question;
import dev.tailcut.offline.verdict.Routing;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The configuration of {@code serve}, as it bears on a log's requests. */
final class Configuration implements Routing {
    /** A verdict is for plans that {@code serve} chooses itself, so a setting that takes the choice away is undone. */
    private record Undone(Key key, String value, Predicate<ControlSettings> isSet) {}

    private static final List<Undone> UNDONE = List.of(
            new Undone(Key.POLICY, "auto", pool -> pool.plans().policy() != null),
            new Undone(Key.SOLVER, "auto", pool -> pool.solver() == Solver.EXACT),
            new Undone(Key.REPLICAS, "auto", pool -> pool.plans().replicas() != null),
            new Undone(Key.DELAY, "auto", pool -> pool.plans().delaySeconds() != null),
            new Undone(Key.GROUPS, "false", pool -> pool.plans().groups()),
            new Undone(Key.DRY_RUN, "false", ControlSettings::dryRun));

    private final Map<String, String> flags = new LinkedHashMap<>();
    private final Map<String, Configured> pools = new HashMap<>();
    private final Set<String> stickyPools = new HashSet<>();
    private final Router router;
    private final boolean goesByHost;

    /** The flags override the file, as they do for {@code serve}. */
    Configuration(Path path, Setting given, Consumer<String> warn) {
        var sources = new ConfigFiles(System.getenv());
        Setting file = sources.configuration(path);
        List<PoolConfig> written = ServeConfig.read(file, given, sources, warn).pools();
        flags.put("config", path.toString());
        // A replay cancels no copy, which can only overstate the work.
        Setting overrides = given.orElse(Key.BACKENDS_CANCEL.word(), "false");
        for (Undone undone : UNDONE) {
            if (written.stream().map(PoolConfig::control).anyMatch(undone.isSet())) {
                flags.put(undone.key().word(), undone.value());
                overrides = overrides.orElse(undone.key().word(), undone.value());
            }
        }
        ServeConfig config = ServeConfig.read(file, overrides, sources, warning -> {});
        router = config.router();
        goesByHost = router.goesByHost();
        for (PoolConfig pool : config.pools()) {
            ControlSettings control = pool.control();
            int backends = (int) Math.max(
                    1,
                    pool.backends().stream()
                            .filter(backend ->
                                    !backend.role().backup() && !backend.role().drain())
                            .count());
            pools.put(
                    pool.name(),
                    new Configured(
                            pool.name(),
                            backends,
                            control.autoSlots() ? null : control.slots(),
                            pool.settings()
                                    .copying()
                                    .sameBackend()
                                    .holdsFor(pool.backends().size()),
                            new Question(control.objective(), control.plans())));
            if (!pool.settings().stickyCookie().isEmpty()) {
                stickyPools.add(pool.name());
            }
        }
    }

    /** The flags with which {@code serve} runs this configuration as it is judged, by their keys. */
    Map<String, String> flags() {
        return flags;
    }

    @Override
    public Optional<Route> route(RequestLine line) {
        Router.Decision decision =
                router.route(line.method(), line.host(), line.target().isEmpty() ? "/" : line.target());
        Set<Doubt> doubts = EnumSet.noneOf(Doubt.class);
        String cookie = decision.stickyCookie();
        if (cookie == null ? stickyPools.contains(decision.pool()) : !cookie.isEmpty()) {
            doubts.add(Doubt.STICKY);
        }
        if (decision.protocol() != null) {
            doubts.add(Doubt.OPERATIONS);
        }
        if (line.host().isEmpty() && goesByHost) {
            doubts.add(Doubt.NO_HOST);
        }
        return Optional.ofNullable(pools.get(decision.pool()))
                .map(pool -> new Route(pool, decision.replicable(), decision.kind(), doubts));
    }
}
