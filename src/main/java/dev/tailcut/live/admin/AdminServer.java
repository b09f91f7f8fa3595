package dev.tailcut.live.admin;

import static dev.tailcut.live.net.PageServer.TEXT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.files.output.TraceCsv;
import dev.tailcut.live.net.PageServer;
import dev.tailcut.live.net.PageServer.Page;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The admin port. It has threads of its own, so that a scrape never runs on the proxy's loops. */
public final class AdminServer implements AutoCloseable {
    private static final int MAX_THREADS = 32;
    private static final String JSON = "application/json";
    private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";

    /**
     * The resources of the live page, by URL path. A request can reach only these, and never names a resource itself.
     */
    private static final Map<String, String> FILES = Map.of(
            "/",
            "live/index.html",
            "/live.css",
            "live/live.css",
            "/live.js",
            "live/live.js",
            "/charts.js",
            "live/charts.js",
            "/kinds.js",
            "live/kinds.js",
            "/text.js",
            "live/text.js",
            "/icon.svg",
            "live/icon.svg",
            "/uplot.js",
            UPLOT + "uPlot.esm.js",
            "/uplot.css",
            UPLOT + "uPlot.min.css");

    private static final Map<String, String> TYPES =
            Map.of("html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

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
        sampler.scheduleAtFixedRate(
                () -> pools.get().forEach(pool -> pool.history().sample(pool)),
                ObjectiveHistory.PERIOD_MILLIS,
                ObjectiveHistory.PERIOD_MILLIS,
                MILLISECONDS);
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
            case "/trace.csv", "/live.json" -> ofPool(path, target.getQuery(), all);
            default -> file(path);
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

    private static Page ofPool(String path, @Nullable String query, List<PoolView> all) throws IOException {
        for (PoolView pool : all) {
            if (query == null || query.equals("pool=" + pool.name())) {
                return path.equals("/trace.csv")
                        ? new Page(
                                200,
                                "text/csv; charset=utf-8",
                                TraceCsv.HEADER + TraceCsv.rows(pool.timings(), pool.kinds()))
                        : new Page(200, JSON, Json.MAPPER.writeValueAsString(LiveData.of(pool, all)));
            }
        }
        return new Page(404, TEXT, "no such pool; use ?pool=NAME, with a name from /status\n");
    }

    private static Page file(String path) throws IOException {
        String name = FILES.get(path);
        if (name == null) {
            return new Page(
                    404, TEXT, "no such page; there are /, /status, /metrics, /trace.csv, /ready and /healthz\n");
        }
        try (InputStream in = Objects.requireNonNull(AdminServer.class.getResourceAsStream(name))) {
            return new Page(
                    200,
                    TYPES.get(name.substring(name.lastIndexOf('.') + 1)) + "; charset=utf-8",
                    new String(in.readAllBytes(), UTF_8));
        }
    }
}
