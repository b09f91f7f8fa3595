package dev.tailcut.live.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.net.Transports;
import dev.tailcut.live.proxy.api.AccessLog;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.PoolObserver;
import dev.tailcut.live.proxy.api.Result;
import dev.tailcut.live.proxy.backend.Origin;
import dev.tailcut.live.proxy.exchange.ActiveConfig;
import dev.tailcut.live.proxy.exchange.Pool;
import dev.tailcut.live.proxy.listener.ProxyServer;
import io.netty.util.LeakPresenceDetector;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs a proxy for a test. Afterwards it requires that every slot came back and that no buffer leaked. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@Isolated
abstract class ProxyHarness implements PoolObserver {
    static final Plan ONE_COPY = Plan.of(Policy.NONE, 1);
    static final String CHUNKED = "Transfer-Encoding: chunked";
    static final String LAST_CHUNK = "0\r\n\r\n";

    final List<Result> results = new CopyOnWriteArrayList<>();
    final List<Integer> winners = new CopyOnWriteArrayList<>();
    final List<Limit> limits = new CopyOnWriteArrayList<>();
    final List<RequestTiming> timings = new CopyOnWriteArrayList<>();
    private final Deque<AutoCloseable> toClose = new ArrayDeque<>();

    /** A test is skipped where this is missing. If it is null, the test runs on the best that the system has. */
    private Transport transport = Transports.namedByBuild();

    int slots = 4;
    int maxQueue = 100;
    Duration timeout = Duration.ofSeconds(30);
    boolean earlyHints;
    String scheme = "http";
    InetAddress loopback = InetAddress.getLoopbackAddress();

    /** More of the configuration, with semicolons between its lines. */
    String keys = "";

    /** A named policy gives copies to any request, as the plans that tests start with expect. */
    String policy = "none";

    AccessLog accessLog;
    ServeConfig config;
    InetSocketAddress address;
    Pool pool;
    ProxyServer proxy;

    @AfterEach
    void nothingLeaks() throws Exception {
        while (!toClose.isEmpty()) {
            toClose.pop().close();
        }
        if (proxy == null) {
            return;
        }
        try {
            until(() -> pool.occupancy().busySlots() == 0
                    && pool.occupancy().queued() == 0
                    && pool.backends().stream().allMatch(backend -> pool.openAt(backend) == 0));
        } finally {
            proxy.close();
        }
        assertThat(proxy.replayBytesHeld()).isZero();
        assertThat(pool.connections()).isZero();
        LeakPresenceDetector.check();
    }

    /** Backends are taken in turn, so that a test knows which gets which copy. */
    void start(Plan plan, List<InetSocketAddress> backends) throws IOException {
        readConfig();
        proxy = Transports.start(transport, ProxyServer::new, ProxyServer::transport, ProxyServer::close);
        pool = proxy.newPool(config.pools().get(0).settings(), plan.withPlacement(Placement.ROUND_ROBIN, false), this);
        setBackends(backends);
        serve();
        address = proxy.listen(
                new InetSocketAddress(loopback, 0), config.listener().tls() != null);
    }

    /** Puts the running proxy under these keys, and under whatever the other fields now say. */
    void reload(String newKeys) {
        keys = newKeys;
        readConfig();
        pool.configure(config.pools().get(0).settings());
        serve();
    }

    private void readConfig() {
        String yaml =
                "backends: [%s://unused:1]\nslots: %d\nmax-queue: %d\ntimeout: %dms\nearly-hints: %s\npolicy: %s\n%s"
                        .formatted(
                                scheme,
                                slots,
                                maxQueue,
                                timeout.toMillis(),
                                earlyHints,
                                policy,
                                keys.replace("; ", "\n"));
        // A silent backend is asked on a new connection, which only a test that sets stall-timeout expects.
        String noStalls = keys.contains("stall-timeout") ? "" : "\nstall-timeout: 1h";
        config = ServeConfig.read(YamlFile.parse("test", yaml + noStalls));
    }

    private void serve() {
        proxy.serve(new ActiveConfig(
                config.listener(), config.router(), Map.of(pool.settings().name(), pool), accessLog));
    }

    void setBackends(List<InetSocketAddress> backends) {
        var origins = new LinkedHashMap<BackendAddress, Origin>();
        backends.forEach(one -> origins.put(
                BackendAddress.of(one), new Origin(one.getHostString(), one.getPort(), scheme.equals("https"))));
        pool.setBackends(origins);
    }

    void start(Plan plan, RawBackend... backends) throws IOException {
        start(plan, Stream.of(backends).map(RawBackend::address).toList());
    }

    RawBackend startWithOneBackend() throws IOException {
        RawBackend backend = backend();
        start(ONE_COPY, backend);
        return backend;
    }

    /** Skips the test, visibly, where the system would run it on a fallback for this transport. */
    RawBackend startWithOneBackendOn(Transport wanted) throws IOException {
        transport = wanted;
        RawBackend backend = startWithOneBackend();
        assumeTrue(proxy.transport() == wanted, () -> wanted + " is not available here");
        return backend;
    }

    RawBackend backend() throws IOException {
        return closing(new RawBackend());
    }

    Wire client() throws IOException {
        return closing(Wire.to(address));
    }

    <T extends AutoCloseable> T closing(T resource) {
        toClose.push(resource);
        return resource;
    }

    /** An ordinary exchange on the same two connections shows any damage to their framing. */
    static void assertStillInStep(Wire client, Wire upstream) throws IOException {
        client.send(Wire.get("/next"));
        assertThat(upstream.read().firstLine()).isEqualTo("GET /next HTTP/1.1");
        upstream.send(Wire.response(200, "next"));
        Wire.Message response = client.read();
        assertThat(response.firstLine()).isEqualTo("HTTP/1.1 200 Reason");
        assertThat(response.body()).isEqualTo("next");
    }

    /** Waits for the timings of the request that retires in the given place, counted from 0. */
    List<Outcome> outcomes(int request) {
        until(() -> timings.size() > request);
        return timings.get(request).copies().stream().map(CopyTiming::outcome).toList();
    }

    static void until(Callable<Boolean> condition) {
        await().pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(2))
                .atMost(Duration.ofSeconds(20))
                .until(condition);
    }

    static <T> Future<T> inBackground(Callable<T> work) {
        var task = new FutureTask<>(work);
        var thread = new Thread(task);
        thread.setDaemon(true);
        thread.start();
        return task;
    }

    @Override
    public void requestEnded(Result result) {
        results.add(result);
    }

    @Override
    public void copyWon(int number) {
        winners.add(number);
    }

    @Override
    public void limitHit(Limit limit) {
        limits.add(limit);
    }

    @Override
    public void requestTimed(RequestTiming timing) {
        timings.add(timing);
    }
}
