package dev.tailcut.cli;

import dev.tailcut.admin.AdminServer;
import dev.tailcut.admin.Metrics;
import dev.tailcut.admin.PoolView;
import dev.tailcut.config.ServeConfig;
import dev.tailcut.control.ControlLoop;
import dev.tailcut.net.Addresses;
import dev.tailcut.net.Transport;
import dev.tailcut.proxy.Pool;
import dev.tailcut.proxy.PoolSettings;
import dev.tailcut.proxy.ProxyServer;
import dev.tailcut.trace.TextInput;
import dev.tailcut.trace.TimingWindow;
import dev.tailcut.trace.TraceFile;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The running product: the proxy, its control loop, the admin port and the trace file, wired together. */
final class Dispatcher implements AutoCloseable {
    private final Deque<Runnable> toClose = new ArrayDeque<>();
    private final Duration drainTimeout;
    private final ProxyServer proxy;
    private final AdminServer admin;
    private final PoolView view;
    private volatile @Nullable TraceFile trace;

    Dispatcher(ServeConfig config) throws IOException {
        drainTimeout = config.drainTimeout();
        var window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY);
        var metrics = new Metrics(config.pool().name());
        var pool = new Pool(resolved(config.pool()), config.control().initialPlan(), metrics.countTraffic(window::add));
        try {
            var control = new ControlLoop(config.control(), pool, window, pool::nowNanos);
            toClose.add(control::close);
            view = new PoolView(pool, control.controller(), window);
            metrics.watch(view, this::droppedFromTrace);

            var listening = new ProxyServer(Addresses.resolve(config.listen()), pool, Transport.best());
            proxy = listening;
            toClose.add(proxy::close);
            admin = new AdminServer(Addresses.resolve(config.admin()), view, metrics, () -> !listening.isDraining());
            toClose.add(admin::close);
            // Last, so that a start that fails leaves an earlier trace where it is.
            if (config.trace() != null) {
                follow(window, config.trace());
            }
        } catch (IOException e) {
            toClose.forEach(Runnable::run);
            throw e;
        }
    }

    InetSocketAddress address() {
        return proxy.address();
    }

    InetSocketAddress adminAddress() {
        return admin.address();
    }

    PoolView view() {
        return view;
    }

    /** Lets the requests in flight finish. Returns the number of connections that outlasted the wait. */
    int drain() {
        return proxy.drain(drainTimeout);
    }

    @Override
    public void close() {
        while (!toClose.isEmpty()) {
            toClose.remove().run();
        }
    }

    private void follow(TimingWindow window, Path path) throws IOException {
        try {
            TraceFile file = TraceFile.follow(window, path, TraceFile.DEFAULT_MAX_BYTES);
            trace = file;
            toClose.add(file::close);
        } catch (IOException e) {
            throw new IOException("cannot write the trace " + path + ": " + TextInput.describe(e), e);
        }
    }

    private long droppedFromTrace() {
        TraceFile file = trace;
        return file == null ? 0 : file.dropped();
    }

    private static PoolSettings resolved(PoolSettings pool) throws IOException {
        var backends = new ArrayList<InetSocketAddress>();
        for (InetSocketAddress backend : pool.backends()) {
            backends.add(Addresses.resolve(backend));
        }
        return new PoolSettings(
                pool.name(), backends, pool.slots(), pool.maxQueue(), pool.timeout(), pool.earlyHints());
    }
}
