package dev.tailcut.live.server;

import dev.tailcut.files.output.RecordFile;
import dev.tailcut.live.admin.AdminServer;
import dev.tailcut.live.admin.Metrics;
import dev.tailcut.live.admin.PoolView;
import dev.tailcut.live.config.PoolConfig;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.control.ControlLoop;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.net.SharedPort;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.proxy.api.AccessLog;
import dev.tailcut.live.proxy.exchange.ActiveConfig;
import dev.tailcut.live.proxy.exchange.Pool;
import dev.tailcut.live.proxy.listener.ProxyServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The running product: the proxy, its pools, the admin port and the files, wired together. */
public final class Server implements AutoCloseable {
    /** What the pools' timing windows may grow by, together. It lets eight busy pools have whole windows. */
    private static final int WINDOW_BYTES = 16 << 20;

    private final Semaphore windowBytes = new Semaphore(WINDOW_BYTES);
    private final ProxyServer proxy;
    private final ControlLoop control;
    private final Liveness liveness = new Liveness(System::nanoTime);
    private final Metrics metrics;
    private final List<InetSocketAddress> addresses = new ArrayList<>();
    private final ServeConfig.Ports ports;
    private final AdminServer admin;
    private volatile Running running = new Running(Map.of(), Map.of(), null, Duration.ZERO);

    /** What a configuration has set going. The traces go by their pools' names. */
    private record Running(
            Map<String, RunningPool> pools,
            Map<String, RecordFile> traces,
            @Nullable AccessLog log,
            Duration drainTimeout) {
        void closeAllBut(Running kept) {
            pools.values().stream()
                    .filter(pool -> !kept.pools.containsValue(pool))
                    .forEach(RunningPool::close);
            traces.values().stream()
                    .filter(trace -> !kept.traces.containsValue(trace))
                    .forEach(RecordFile::close);
            if (log != null && !log.equals(kept.log)) {
                log.close();
            }
        }
    }

    public Server(ServeConfig config) throws IOException {
        this(config, LoggerFactory.getLogger("control"));
    }

    /** {@code planLog} is told each change of plan. */
    Server(ServeConfig config, Logger planLog) throws IOException {
        ports = config.ports();
        proxy = new ProxyServer(ports.transport());
        control = new ControlLoop(proxy::loopSeconds, planLog);
        proxy.loops().forEach(loop -> liveness.watch("an event loop", loop));
        liveness.watch("the control thread", control.thread());
        metrics = new Metrics(this::views, proxy, this::droppedFromAccessLog);
        AdminServer started = null;
        try {
            if (ports.shared()) {
                // A shared port takes clients from another process at once, so all must be ready before it opens.
                apply(config);
            }
            if (ports.plain() != null) {
                addresses.add(proxy.listen(Addresses.resolve(ports.plain()), false, ports.shared()));
            }
            if (ports.secure() != null) {
                addresses.add(proxy.listen(Addresses.resolve(ports.secure()), true, ports.shared()));
            }
            started = new AdminServer(
                    Addresses.resolve(ports.admin()),
                    ports.shared(),
                    this::views,
                    metrics,
                    liveness::trouble,
                    () -> !views().isEmpty() && !proxy.isDraining());
            admin = started;
            if (!ports.shared()) {
                // Last, so that a start that fails leaves an earlier trace where it is.
                apply(config);
            }
        } catch (IOException e) {
            if (ports.shared() && !addresses.isEmpty()) {
                handOverAndDrain();
            }
            running.closeAllBut(new Running(Map.of(), Map.of(), null, Duration.ZERO));
            control.close();
            proxy.close();
            if (started != null) {
                started.close();
            }
            throw e;
        }
    }

    /** The plain one first, if there are two. */
    public List<InetSocketAddress> addresses() {
        return addresses;
    }

    public InetSocketAddress adminAddress() {
        return admin.address();
    }

    public Transport transport() {
        return proxy.transport();
    }

    public List<PoolView> views() {
        return running.pools().values().stream().map(pool -> pool.view).toList();
    }

    /** The requests that have reached the pools which it has now. */
    long arrivals() {
        return running.pools().values().stream()
                .mapToLong(each -> each.pool.occupancy().arrivals())
                .sum();
    }

    ProxyServer proxy() {
        return proxy;
    }

    ControlLoop control() {
        return control;
    }

    Metrics metrics() {
        return metrics;
    }

    /** Takes up all of the configuration, or else fails and changes nothing. Pools are known by their names. */
    synchronized void apply(ServeConfig config) throws IOException {
        if (!config.ports().equals(ports)) {
            throw new IOException("listen, tls-listen, admin, reuse-port, transport and whether there is TLS"
                    + " change only with a restart");
        }
        Running before = running;
        Running next = prepare(config, before);
        var pools = new LinkedHashMap<String, Pool>();

        for (PoolConfig each : config.pools()) {
            RunningPool pool = Objects.requireNonNull(next.pools().get(each.name()));
            pool.apply(each);
            pools.put(each.name(), pool.pool);
        }
        AccessLog log = next.log();
        Stream.concat(next.traces().values().stream(), Stream.ofNullable(log).map(AccessLog::file))
                .forEach(file -> file.limitTo(config.maxFileBytes()));
        proxy.serve(new ActiveConfig(config.listener(), config.router(), pools, log));

        running = next;
        before.closeAllBut(next);
    }

    /** Lets the requests in flight finish. Returns the number of connections that outlasted the wait. */
    public int drain() {
        if (!ports.shared()) {
            return proxy.drain(stopTimes().forRequests());
        }
        // A successor answers on the admin port, where this process would only say that it is not ready.
        var adminHandedOver =
                CompletableFuture.runAsync(admin::handOver, task -> new Thread(task, "tailcut-shutdown").start());
        int open = handOverAndDrain();
        adminHandedOver.join();
        return open;
    }

    private int handOverAndDrain() {
        long start = System.nanoTime();
        boolean succeeded = SharedPort.handOver(proxy.listeners());
        Duration left = stopTimes().forRequests().minusNanos(System.nanoTime() - start);
        return succeeded ? proxy.drainForSuccessor(left) : proxy.drain(left);
    }

    public StopTimes stopTimes() {
        return StopTimes.within(running.drainTimeout());
    }

    /** Waits until the server has a fault that only a restart can mend, and says what that is. */
    public String awaitFailure() throws InterruptedException {
        String trouble;
        while ((trouble = liveness.lastingTrouble()) == null) {
            TimeUnit.SECONDS.sleep(1);
        }
        return trouble;
    }

    @Override
    public synchronized void close() {
        liveness.close();
        running.pools().values().forEach(RunningPool::close);
        control.close();
        proxy.close();
        admin.close();
        running.closeAllBut(new Running(running.pools(), Map.of(), null, Duration.ZERO));
    }

    private long droppedFromTrace(String pool) {
        RecordFile trace = running.traces().get(pool);
        return trace == null ? 0 : trace.dropped();
    }

    private long droppedFromAccessLog() {
        AccessLog log = running.log();
        return log == null ? 0 : log.file().dropped();
    }

    /** Does all that can fail. */
    private Running prepare(ServeConfig config, Running before) throws IOException {
        var pools = new LinkedHashMap<String, RunningPool>();
        var traces = new HashMap<String, RecordFile>();
        try {
            for (PoolConfig each : config.pools()) {
                RunningPool known = before.pools().get(each.name());
                RunningPool pool = known != null
                        ? known
                        : new RunningPool(each, proxy, control, windowBytes, () -> droppedFromTrace(each.name()));
                pools.put(each.name(), pool);
                RecordFile trace = before.traces().get(each.name());
                Path path = each.trace();
                if (path != null) {
                    traces.put(
                            each.name(),
                            trace != null && trace.path().equals(path)
                                    ? trace
                                    : RecordFile.following(
                                            pool.window, pool.pool.kinds(), path, config.maxFileBytes()));
                }
            }
            Path path = config.accessLog();
            AccessLog log = before.log();
            boolean same = log != null && log.file().path().equals(path);
            return new Running(
                    pools,
                    traces,
                    path == null ? null : same ? log : new AccessLog(path, config.maxFileBytes()),
                    config.drainTimeout());
        } catch (IOException e) {
            new Running(pools, traces, null, Duration.ZERO).closeAllBut(before);
            throw e;
        }
    }
}
