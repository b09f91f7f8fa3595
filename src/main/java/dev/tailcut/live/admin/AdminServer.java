package dev.tailcut.live.admin;

import static dev.tailcut.live.net.PageServer.TEXT;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.files.output.TraceCsv;
import dev.tailcut.live.net.PageServer;
import dev.tailcut.live.net.PageServer.Page;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The admin port. It has threads of its own, so that a scrape never runs on the proxy's loops. */
public final class AdminServer implements AutoCloseable {
    private static final int MAX_THREADS = 32;
    private static final String JSON = "application/json";
    private static final Page NO_SUCH_POOL =
            new Page(404, TEXT, "no such pool; use ?pool=NAME, with a name from /status\n");
    private static final Page NO_SUCH_PAGE =
            new Page(404, TEXT, "no such page; there are /, /status, /metrics, /trace.csv, /ready and /healthz\n");

    /** Holds the JSON mapper, so that it is loaded on first use and does not slow the start. */
    private static final class Json {
        static final ObjectMapper MAPPER = new ObjectMapper();
    }

    private final Supplier<List<PoolView>> pools;
    private final Metrics metrics;
    private final Supplier<@Nullable String> trouble;
    private final BooleanSupplier ready;
    private final PageServer server;
    private final InetSocketAddress address;
    private final ExecutorService threads = new ThreadPoolExecutor(
            1, MAX_THREADS, 30, TimeUnit.SECONDS, new SynchronousQueue<>(), task -> new Thread(task, "tailcut-admin"));

    private final ScheduledExecutorService sampler =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "tailcut-admin"));

    /**
     * Starts the server, which is listening when this returns.
     *
     * @param shared whether other processes may listen on the same port
     * @param trouble says what is wrong with the process, or gives null if it is well
     */
    public AdminServer(
            InetSocketAddress listen,
            boolean shared,
            Supplier<List<PoolView>> pools,
            Metrics metrics,
            Supplier<@Nullable String> trouble,
            BooleanSupplier ready)
            throws IOException {
        this.pools = pools;
        this.metrics = metrics;
        this.trouble = trouble;
        this.ready = ready;
        server = new PageServer(listen, shared, this::page, threads);
        sampler.scheduleAtFixedRate(this::samplePools, 1, 1, TimeUnit.SECONDS);
        address = new InetSocketAddress(listen.getAddress(), server.port());
    }

    public InetSocketAddress address() {
        return address;
    }

    /** Leaves the port to another process that listens on it, if there is one. */
    public void handOver() {
        server.handOver();
    }

    @Override
    public void close() {
        server.close();
        threads.shutdownNow();
        sampler.shutdownNow();
    }

    private Page page(URI target) throws IOException {
        List<PoolView> all = pools.get();
        String path = String.valueOf(target.getPath());
        return switch (path) {
            case "/healthz" -> ifWell("ok\n");
            case "/ready" -> readiness(target.getQuery());
            case "/status" ->
                new Page(
                        200,
                        JSON,
                        Json.MAPPER.writerWithDefaultPrettyPrinter().writeValueAsString(Status.of(all)) + "\n");
            case "/metrics" -> new Page(200, "text/plain; version=0.0.4; charset=utf-8", metrics.scrape());
            case "/trace.csv" -> poolOf(target, all).map(AdminServer::trace).orElse(NO_SUCH_POOL);
            case "/live.json" -> liveData(target, all);
            default -> LiveFiles.at(path).orElse(NO_SUCH_PAGE);
        };
    }

    /** Where processes share the port, a query such as {@code pid=42} makes only that one say that it is ready. */
    private Page readiness(@Nullable String query) {
        long pid = ProcessHandle.current().pid();
        if (query != null && query.startsWith("pid=") && !query.equals("pid=" + pid)) {
            return new Page(503, TEXT, "this is process " + pid + "\n");
        }
        return ready.getAsBoolean() ? ifWell("ready\n") : new Page(503, TEXT, "draining\n");
    }

    private Page ifWell(String text) {
        String wrong = trouble.get();
        return wrong == null ? new Page(200, TEXT, text) : new Page(503, TEXT, wrong + "\n");
    }

    private static Page trace(PoolView pool) {
        return new Page(200, "text/csv; charset=utf-8", TraceCsv.HEADER + TraceCsv.rows(pool.timings(), pool.kinds()));
    }

    /** A shared link may name a pool that a reload has removed. The page then gets the first pool, and says so. */
    private static Page liveData(URI target, List<PoolView> all) throws IOException {
        Optional<PoolView> pool = poolOf(target, all).or(() -> all.stream().findFirst());
        return pool.isEmpty()
                ? NO_SUCH_POOL
                : new Page(
                        200,
                        JSON,
                        Json.MAPPER.writeValueAsString(
                                LiveData.of(pool.get(), PageServer.parameter(target, "kind"), all)));
    }

    /** The pool that the query names, or the first if it names none. */
    private static Optional<PoolView> poolOf(URI target, List<PoolView> all) {
        String name = PageServer.parameter(target, "pool");
        return all.stream()
                .filter(pool -> name == null || pool.name().equals(name))
                .findFirst();
    }

    private void samplePools() {
        for (PoolView pool : pools.get()) {
            try {
                pool.sample();
            } catch (RuntimeException e) {
                // Left to escape, it would end all sampling, and old figures would pass for current ones.
                LoggerFactory.getLogger("admin").error("pool {}: cannot sample its figures", pool.name(), e);
            }
        }
    }
}
