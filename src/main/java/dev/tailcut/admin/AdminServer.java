package dev.tailcut.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.tailcut.net.Addresses;
import dev.tailcut.trace.TraceCsv;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The admin port. It has threads of its own, so that a scrape never runs on an event loop. */
public final class AdminServer implements AutoCloseable {
    private static final int MAX_THREADS = 32;
    private static final String TEXT = "text/plain; charset=utf-8";
    private static final String INDEX = """
            tailcut

            /status     the plan and its reason, predicted and actual latency, the candidates (JSON)
            /metrics    Prometheus metrics
            /trace.csv  the timings of the newest copies, of the first pool or of ?pool=NAME
            /ready      200 while taking requests, 503 while draining
            /healthz    200 while running
            """;

    private record Page(int status, String type, String body) {}

    /** Loaded on first use, to keep it out of the time to start. */
    private static final class Json {
        static final ObjectMapper MAPPER = new ObjectMapper();
    }

    private final Supplier<List<PoolView>> pools;
    private final Metrics metrics;
    private final BooleanSupplier ready;
    private final HttpServer server;
    private final InetSocketAddress address;
    private final ExecutorService threads = new ThreadPoolExecutor(
            1, MAX_THREADS, 30, TimeUnit.SECONDS, new SynchronousQueue<>(), task -> new Thread(task, "tailcut-admin"));

    /** Listens at once. */
    public AdminServer(InetSocketAddress listen, Supplier<List<PoolView>> pools, Metrics metrics, BooleanSupplier ready)
            throws IOException {
        this.pools = pools;
        this.metrics = metrics;
        this.ready = ready;
        // The JDK's server has no other way to be told to drop a stalled client.
        System.setProperty("sun.net.httpserver.maxReqTime", "10");
        System.setProperty("sun.net.httpserver.maxRspTime", "60");
        System.setProperty("sun.net.httpserver.nodelay", "true");
        try {
            server = HttpServer.create(listen, 0);
        } catch (IOException e) {
            throw Addresses.cannotListen(listen, e);
        }
        server.createContext("/", this::serve);
        server.setExecutor(threads);
        server.start();
        address = new InetSocketAddress(listen.getAddress(), server.getAddress().getPort());
    }

    public InetSocketAddress address() {
        return address;
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            boolean head = exchange.getRequestMethod().equals("HEAD");
            Page page;
            if (head || exchange.getRequestMethod().equals("GET")) {
                page = page(exchange.getRequestURI());
            } else {
                exchange.getResponseHeaders().set("Allow", "GET, HEAD");
                page = new Page(405, TEXT, "the admin port is read-only\n");
            }
            byte[] body = page.body().getBytes(UTF_8);
            exchange.getResponseHeaders().set("Content-Type", page.type());
            exchange.getResponseHeaders().set("Cache-Control", "no-store");
            exchange.sendResponseHeaders(page.status(), head ? -1 : body.length);
            if (!head) {
                exchange.getResponseBody().write(body);
            }
        }
    }

    private Page trace(@Nullable String query) {
        return pools.get().stream()
                .filter(pool -> query == null || query.equals("pool=" + pool.name()))
                .findFirst()
                .map(pool -> new Page(200, "text/csv; charset=utf-8", TraceCsv.HEADER + TraceCsv.rows(pool.timings())))
                .orElse(new Page(404, TEXT, "no such pool; use ?pool=NAME, with a name from /status\n"));
    }

    private Page page(URI target) throws IOException {
        return switch (target.getPath()) {
            case "/" -> new Page(200, TEXT, INDEX);
            case "/healthz" -> new Page(200, TEXT, "ok\n");
            case "/ready" -> ready.getAsBoolean() ? new Page(200, TEXT, "ready\n") : new Page(503, TEXT, "draining\n");
            case "/status" ->
                new Page(
                        200,
                        "application/json",
                        Json.MAPPER.writerWithDefaultPrettyPrinter().writeValueAsString(Status.of(pools.get())) + "\n");
            case "/metrics" -> new Page(200, "text/plain; version=0.0.4; charset=utf-8", metrics.scrape());
            case "/trace.csv" -> trace(target.getQuery());
            default -> new Page(404, TEXT, "no such page; / lists them\n");
        };
    }
}
