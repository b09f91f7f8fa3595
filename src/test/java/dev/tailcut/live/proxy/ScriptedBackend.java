package dev.tailcut.live.proxy;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/** A backend with a thread for each request, which counts what it has open. */
final class ScriptedBackend implements AutoCloseable {
    interface Script {
        /** Does a request's work, and returns its status. */
        int serve(String path) throws InterruptedException;
    }

    final AtomicInteger open = new AtomicInteger();
    final AtomicInteger mostOpen = new AtomicInteger();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final HttpServer server;

    ScriptedBackend(Script script) throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 100);
        server.setExecutor(threads);
        server.createContext("/", exchange -> {
            try (exchange) {
                mostOpen.accumulateAndGet(open.incrementAndGet(), Math::max);
                int status = script.serve(exchange.getRequestURI().getPath());
                open.decrementAndGet();
                exchange.sendResponseHeaders(status, -1);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
        server.start();
    }

    InetSocketAddress address() {
        return server.getAddress();
    }

    @Override
    public void close() {
        threads.shutdownNow();
        server.stop(0);
    }
}
