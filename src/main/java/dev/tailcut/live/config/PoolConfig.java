package dev.tailcut.live.config;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.keys.SloKeys;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.control.ControlSettings;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.backend.Origin;
import dev.tailcut.live.proxy.http.HashKey;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.PlanSpace;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The validated configuration of one pool. Its backends' names are not resolved yet. */
public record PoolConfig(
        PoolSettings settings,
        List<Origin> backends,
        Duration resolveEvery,
        ControlSettings control,
        @Nullable Path trace) {
    public static final String DEFAULT = "default";

    private static final Duration MAX_DEFAULT_STALL_TIMEOUT = Duration.ofSeconds(3);

    /** More than any backend has descriptors for. */
    private static final int MAX_BACKEND_REQUESTS = 10_000_000;

    public String name() {
        return settings.name();
    }

    /** The kinds that routes name. */
    public List<String> namedKinds() {
        return List.copyOf(control.objective().byKind().keySet());
    }

    static PoolConfig read(
            String name,
            Setting pool,
            Objective objective,
            List<InetSocketAddress> ownAddresses,
            ConfigFiles sources,
            Consumer<String> warn) {
        List<Origin> backends = BackendKeys.read(pool, ownAddresses);
        Optional<Integer> givenSlots = PlanKeys.countUnlessAuto(pool, Key.SLOTS, PlanKeys.MAX_SLOTS);
        int slots = givenSlots.orElse(PlanKeys.MAX_SLOTS);
        Optional<Duration> givenTimeout =
                Key.TIMEOUT.in(pool).filter(given -> !given.is("auto")).map(Setting::duration);
        Duration timeout = givenTimeout.orElse(Duration.ofSeconds(30));
        var queueing = new PoolSettings.Queueing(
                Key.MAX_QUEUE.integer(pool, 10_000_000, 4096),
                Key.QUEUE_TIMEOUT.duration(pool, timeout),
                Key.OVERLOAD_WAIT.duration(pool, Duration.ofSeconds(2)));
        var dialing = new PoolSettings.Dialing(
                Key.BACKEND_PROTOCOL
                        .in(pool)
                        .filter(protocol ->
                                !protocol.word(List.of("http1", "h2")).equals("http1"))
                        .isPresent(),
                backends.stream().anyMatch(Origin::tls) ? TlsKeys.backends(pool, sources) : null,
                Key.CONNECT_TIMEOUT.duration(pool, Duration.ofSeconds(3)),
                Key.BACKEND_IDLE_TIMEOUT.duration(pool, Duration.ofSeconds(30)),
                Key.BACKEND_MAX_RESETS.integer(pool, 1_000_000, 100));
        Optional<String> host = Key.BACKEND_HOST.in(pool).map(PoolConfig::hostField);
        var forwarding = new PoolSettings.Forwarding(Key.VIA.isOn(pool), host.orElse(null));
        var checks = new PoolSettings.Checks(
                Key.HEALTH_PATH
                        .in(pool)
                        .map(path -> path.matching("/[!-~]*", "a path such as /healthz"))
                        .orElse(null),
                Key.HEALTH_HOST
                        .in(pool)
                        .map(PoolConfig::hostField)
                        .or(() -> host.filter(Predicate.not(PoolSettings.Forwarding.OWN_HOST::equals)))
                        .orElse(null),
                Key.HEALTH_INTERVAL.duration(pool, Duration.ofSeconds(2)),
                Key.STALL_TIMEOUT.duration(
                        pool, Collections.min(List.of(MAX_DEFAULT_STALL_TIMEOUT, timeout.dividedBy(4)))));
        ControlSettings control = control(name, pool, objective, slots, givenSlots.isEmpty(), warn);
        boolean copiesAreAskedFor =
                control.plans().policy() != null || control.plans().replicas() != null;
        var copying = new PoolSettings.Copying(
                OneTimeKeys.read(pool),
                copiesAreAskedFor && !control.dryRun(),
                control.plans().isFixed() && !control.dryRun(),
                control.dryRun(),
                sameBackend(pool, backends.size() == 1 && control.plans().policy() == null));
        return new PoolConfig(
                new PoolSettings(
                        name,
                        slots,
                        Key.BACKEND_MAX_REQUESTS
                                .in(pool)
                                .filter(most -> !most.is("unlimited") && !most.is("none"))
                                .map(most -> most.integer(1, MAX_BACKEND_REQUESTS))
                                .orElse(Integer.MAX_VALUE),
                        queueing,
                        timeout,
                        givenTimeout.isEmpty(),
                        Key.EARLY_HINTS.isOn(pool),
                        Key.STICKY_COOKIE.in(pool).map(PoolConfig::cookieName).orElse(""),
                        Key.STICKY_SAME_SITE
                                .in(pool)
                                .map(given -> given.choice(PoolSettings.SameSite.class))
                                .orElse(PoolSettings.SameSite.UNSET),
                        hashKey(pool, control.plans().placement() == Placement.HASH, warn),
                        copying,
                        forwarding,
                        dialing,
                        checks),
                backends,
                Key.RESOLVE_EVERY.duration(pool, Duration.ofSeconds(5)),
                control,
                Key.TRACE.in(pool).map(Setting::path).orElse(null));
    }

    PoolConfig tracingTo(Path file) {
        return new PoolConfig(settings, backends, resolveEvery, control, file);
    }

    /** Reads the name of a sticky cookie, which is empty if there is to be none. */
    static String cookieName(Setting name) {
        return name.is("none") || name.is("false") ? "" : name.matching("[\\w.-]{1,64}", "a cookie's name, or none");
    }

    private static PoolSettings.SameBackend sameBackend(Setting pool, boolean byDefault) {
        return Key.SAME_BACKEND
                .in(pool)
                .filter(given -> !given.is("auto"))
                .map(given -> given.choice(PoolSettings.SameBackend.class))
                .orElse(byDefault ? PoolSettings.SameBackend.AUTO : PoolSettings.SameBackend.FALSE);
    }

    private static @Nullable HashKey hashKey(Setting pool, boolean used, Consumer<String> warn) {
        String what = "url, path, host, client, header:NAME, cookie:NAME or query:NAME";
        Optional<Setting> given = Key.HASH_KEY.in(pool);
        HashKey key = given.map(part -> HashKey.parse(part.text(what)).orElseThrow(() -> part.expected(what)))
                .orElse(HashKey.URL);
        given.filter(part -> !used && !key.equals(HashKey.URL))
                .ifPresent(part -> warn.accept(part.where() + ": has no effect without placement: hash"));
        return used ? key : null;
    }

    private static String hostField(Setting host) {
        return host.matching("[\\w.:\\[\\]-]+", "a host name");
    }

    private static ControlSettings control(
            String name, Setting pool, Objective objective, int slots, boolean autoSlots, Consumer<String> warn) {
        PlanSpace plans = PlanKeys.plans(pool, false, PlanKeys.DEFAULT_MAX_REPLICAS, PlanSpace.SERVE_BUDGET, warn);
        var control = new ControlSettings(
                name,
                plans.withDefaultsOfServe(),
                objective,
                SloKeys.read(pool, false),
                PlanKeys.solver(pool),
                PlanKeys.isShared(pool),
                Key.REFIT_EVERY.duration(pool, Duration.ofSeconds(5)),
                Key.DRY_RUN.isOn(pool),
                slots,
                autoSlots);
        Policy policy = control.plans().policy();
        if (control.solver() == Solver.EXACT
                && (control.shared() || policy == Policy.HEDGE || policy == Policy.PARTIAL_FORK)) {
            String system = control.shared() || policy == null ? "processor sharing with slots" : EnumNames.of(policy);
            throw pool.get(Key.SOLVER.word())
                    .error("there is no exact solver for " + system + "; use auto or simulation");
        }
        return control;
    }
}
