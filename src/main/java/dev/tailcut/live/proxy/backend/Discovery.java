package dev.tailcut.live.proxy.backend;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.net.HostAddresses;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a pool's backends in step with what their names resolve to. Lookups block, so it has a thread of its own. */
public final class Discovery implements AutoCloseable {
    /** The most that a pool takes. It bounds the memory and the metrics that a name's answer can cause. */
    public static final int MAX_BACKENDS = 10_000;

    private static final Logger LOG = LoggerFactory.getLogger("proxy");

    /** Looks up every address of a host. */
    @FunctionalInterface
    public interface Resolver {
        List<InetAddress> resolve(String host) throws UnknownHostException;
    }

    private final String poolName;
    private final Consumer<Map<BackendAddress, Origin>> setBackends;
    private final Resolver resolver;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("tailcut-discovery", true));

    /** Each name's last addresses. They are kept when a lookup fails, since the fault may be the name server's. */
    private final Map<String, List<InetAddress>> known = new HashMap<>();

    private final Map<Origin, HostAddresses> addresses = new HashMap<>();
    private final Set<String> failing = new HashSet<>();
    private List<Origin> origins = List.of();
    private @Nullable ScheduledFuture<?> repeats;

    public Discovery(String poolName, Consumer<Map<BackendAddress, Origin>> setBackends, Resolver resolver) {
        this.poolName = poolName;
        this.setBackends = setBackends;
        this.resolver = resolver;
    }

    /** Resolves these origins now and then at the given interval. Returns once the pool has the first result. */
    public synchronized void follow(List<Origin> listed, Duration every) {
        origins = List.copyOf(listed);
        Set<String> hosts = hosts();
        addresses.keySet().retainAll(origins.stream().map(Origin::server).collect(Collectors.toSet()));
        known.keySet().retainAll(hosts);
        failing.retainAll(hosts);
        refresh();
        if (repeats != null) {
            repeats.cancel(false);
        }
        repeats = hosts.stream().allMatch(host -> NetUtil.createByteArrayFromIpAddressString(host) != null)
                ? null
                : thread.scheduleWithFixedDelay(this::refresh, every.toNanos(), every.toNanos(), NANOSECONDS);
    }

    @Override
    public void close() {
        thread.shutdownNow();
    }

    private synchronized void refresh() {
        hosts().forEach(this::lookUp);
        var backends = new LinkedHashMap<BackendAddress, Origin>();
        for (Origin origin : origins) {
            for (BackendAddress address : addressesOf(origin)) {
                if (backends.size() < MAX_BACKENDS) {
                    backends.putIfAbsent(address, origin);
                }
            }
        }
        setBackends.accept(backends);
    }

    private Set<String> hosts() {
        return origins.stream()
                .filter(origin -> origin.socket() == null)
                .map(Origin::host)
                .collect(Collectors.toSet());
    }

    private List<BackendAddress> addressesOf(Origin origin) {
        if (origin.socket() != null) {
            return List.of(BackendAddress.of(origin.socket()));
        }
        return addresses
                .computeIfAbsent(origin.server(), unused -> new HostAddresses(origin.port()))
                .update(known.getOrDefault(origin.host(), List.of()));
    }

    private void lookUp(String host) {
        try {
            known.put(host, resolver.resolve(host));
            failing.remove(host);
        } catch (UnknownHostException e) {
            if (failing.add(host)) {
                LOG.warn(
                        "pool {}: cannot resolve {}; {}",
                        poolName,
                        host,
                        known.containsKey(host)
                                ? "keeping its last addresses"
                                : "check its spelling. It is tried again");
            }
        }
    }
}
