package dev.tailcut.live.config;

import dev.tailcut.files.keys.Key;
import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.proxy.api.ListenerSettings;
import dev.tailcut.live.routing.Router;
import dev.tailcut.model.planning.Objective;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The validated configuration of {@code serve}. Its addresses are not resolved yet. */
public record ServeConfig(
        Ports ports,
        ListenerSettings listener,
        List<PoolConfig> pools,
        Router router,
        @Nullable Path accessLog,
        long maxFileBytes,
        Duration drainTimeout) {
    private static final long KIB = 1 << 10;
    private static final long MIB = 1 << 20;
    private static final int MAX_POOLS = 100;
    private static final List<String> POOL_KEYS =
            Key.ofPools().stream().map(Key::word).toList();

    /** The settings that only a restart can change. At least one of {@code plain} and {@code secure} is not null. */
    public record Ports(
            @Nullable InetSocketAddress plain,
            @Nullable InetSocketAddress secure,
            InetSocketAddress admin,
            Transport transport,
            boolean shared) {
        List<InetSocketAddress> listening() {
            return Stream.concat(Stream.ofNullable(plain), Stream.ofNullable(secure))
                    .toList();
        }
    }

    /**
     * Reads a configuration from settings made in code, with no file or environment variables. Warnings are dropped.
     */
    public static ServeConfig read(Setting settings) {
        return read(Setting.of("", Map.of()), settings, new ConfigFiles(Map.of()), warning -> {});
    }

    /** Reads a configuration from a file's settings and the flags. A flag overrides the file, in every pool. */
    public static ServeConfig read(Setting file, Setting flags, ConfigFiles sources, Consumer<String> warn) {
        Setting root = file.overriddenBy(flags)
                .allowing(Stream.concat(Stream.of(Key.values()).map(Key::word), Stream.of("pools", "routes"))
                        .toList());
        Ports ports = ports(root);
        List<PoolConfig> pools = pools(root, flags, ports, sources, warn);
        Path accessLog = Key.ACCESS_LOG.in(root).map(Setting::path).orElse(null);
        List<Path> written = Stream.concat(
                        Stream.ofNullable(accessLog), pools.stream().flatMap(pool -> Stream.ofNullable(pool.trace())))
                .map(path -> path.toAbsolutePath().normalize())
                .toList();
        if (Set.copyOf(written).size() < written.size()) {
            throw root.error("two traces, or a trace and the access log, name one file; give each its own");
        }
        return new ServeConfig(
                ports,
                listener(root, sources),
                pools,
                RouteKeys.read(root, pools.stream().map(PoolConfig::name).toList(), warn),
                accessLog,
                Key.MAX_FILE_SIZE.bytes(root, KIB, MIB * MIB, KIB * MIB),
                Key.DRAIN_TIMEOUT.duration(root, Duration.ofSeconds(25)));
    }

    private static Ports ports(Setting root) {
        InetSocketAddress listen = address(root, Key.LISTEN, 8080);
        InetSocketAddress admin = address(root, Key.ADMIN, 9901);
        InetSocketAddress secure =
                Key.TLS_LISTEN.in(root).map(Endpoints::listenAddress).orElse(null);
        Transport transport = Key.TRANSPORT
                .in(root)
                .map(given -> given.choice(Transport.class))
                .orElse(Transport.IO_URING);
        boolean shared = Key.REUSE_PORT.isOn(root);
        var ports = secure == null && Key.TLS_CERT.in(root).isPresent()
                ? new Ports(null, listen, admin, transport, shared)
                : new Ports(listen, secure, admin, transport, shared);
        List<InetSocketAddress> fixed = Stream.concat(ports.listening().stream(), Stream.of(admin))
                .filter(one -> one.getPort() != 0)
                .toList();
        if (Set.copyOf(fixed).size() < fixed.size()) {
            throw Key.TLS_LISTEN
                    .in(root)
                    .or(() -> Key.ADMIN.in(root))
                    .orElseGet(() -> root.get(Key.LISTEN.word()))
                    .error("two of listen, tls-listen and admin are the same address; give each its own port");
        }
        return ports;
    }

    private static ListenerSettings listener(Setting root, ConfigFiles sources) {
        return new ListenerSettings(
                TlsKeys.listener(root, sources),
                Key.TRUSTED_PROXIES.all(root).stream().map(Endpoints::subnet).toList(),
                Key.MAX_CONNECTIONS.integer(root, 10_000_000, 16_384),
                Key.MAX_STREAMS.integer(root, 10_000, 100),
                (int) Key.MAX_HEAD_SIZE.bytes(root, KIB, 16 * MIB, 64 * KIB),
                Key.HEAD_TIMEOUT.duration(root, Duration.ofSeconds(10)),
                Key.IDLE_TIMEOUT.duration(root, Duration.ofSeconds(75)),
                Key.STREAM_TIMEOUT.duration(root, Duration.ofMinutes(10)),
                (int) Key.MAX_REPLAY_SIZE.bytes(root, 0, 64 * MIB, 64 * KIB),
                Key.REPLAY_MEMORY.bytes(root, KIB, MIB * MIB, 64 * MIB),
                Key.EXPLAIN_HEADERS.isOn(root));
    }

    /**
     * Reads the pools. The top level's keys are every pool's defaults, and its backends, if it has any, form the pool
     * named {@code default}.
     */
    private static List<PoolConfig> pools(
            Setting root, Setting flags, Ports ports, ConfigFiles sources, Consumer<String> warn) {
        Map<String, Setting> declared =
                root.find("pools").map(ServeConfig::byName).orElseGet(LinkedHashMap::new);
        List<String> shared = POOL_KEYS.stream()
                .filter(key -> !key.equals(Key.BACKENDS.word()))
                .toList();
        var named = new LinkedHashMap<String, Setting>();
        if (declared.isEmpty() || Key.BACKENDS.in(root).isPresent()) {
            if (declared.containsKey(PoolConfig.DEFAULT)
                    && Key.BACKENDS.in(flags).isEmpty()) {
                throw root.get(Key.BACKENDS.word())
                        .error("these are the pool named default, which pools has too; keep one");
            }
            named.put(PoolConfig.DEFAULT, root);
        }
        named.putAll(declared);
        var pools = new ArrayList<PoolConfig>();
        named.forEach((name, own) -> {
            boolean isDefault = name.equals(PoolConfig.DEFAULT);
            Setting keys = own.overriddenBy(root.only(shared))
                    .overriddenBy(own)
                    .overriddenBy(flags.only(isDefault ? POOL_KEYS : shared));
            Objective objective = RouteKeys.withKinds(root, name, PlanKeys.objective(keys));
            PoolConfig pool = PoolConfig.read(name, keys, objective, ports.listening(), sources, warn);
            boolean inherited =
                    Key.TRACE.in(own).isEmpty() || Key.TRACE.in(flags).isPresent();
            Path trace = pool.trace();
            pools.add(
                    trace != null && inherited && !isDefault && named.size() > 1
                            ? pool.tracingTo(trace.resolveSibling(name + "-" + trace.getFileName()))
                            : pool);
        });
        return pools;
    }

    /**
     * Returns each pool's settings by its name. They may be written as a mapping, or as a list with a {@code name} in
     * each item.
     */
    private static Map<String, Setting> byName(Setting pools) {
        var named = new LinkedHashMap<String, Setting>();
        List<String> keys = Stream.concat(POOL_KEYS.stream(), pools.isList() ? Stream.of("name") : Stream.empty())
                .toList();
        BiConsumer<Setting, Setting> add = (name, pool) -> {
            if (named.put(
                            name.matching(
                                    "\\w[\\w.-]{0,62}", "a name of letters, digits, dots, hyphens and underscores"),
                            pool.allowing(keys))
                    != null) {
                throw name.error("two pools have this name; rename one");
            }
        };
        if (pools.isList()) {
            pools.items("a list of pools").forEach(pool -> add.accept(pool.get("name"), pool));
        } else {
            pools.entries().forEach((name, pool) -> add.accept(Setting.of(pool.where(), name), pool));
        }
        if (named.size() > MAX_POOLS) {
            throw pools.error("there may be at most " + MAX_POOLS + " pools");
        }
        return named;
    }

    private static InetSocketAddress address(Setting root, Key key, int defaultPort) {
        return key.in(root)
                .map(Endpoints::listenAddress)
                .orElse(InetSocketAddress.createUnresolved("127.0.0.1", defaultPort));
    }
}
