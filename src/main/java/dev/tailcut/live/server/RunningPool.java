package dev.tailcut.live.server;

import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.admin.PoolView;
import dev.tailcut.live.admin.TrafficMeters;
import dev.tailcut.live.config.PoolConfig;
import dev.tailcut.live.control.ControlLoop;
import dev.tailcut.live.control.Controller;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.proxy.backend.Discovery;
import dev.tailcut.live.proxy.exchange.Pool;
import dev.tailcut.live.proxy.listener.ProxyServer;
import java.util.concurrent.Semaphore;
import java.util.function.LongSupplier;

/** A pool with its timings, its controller and its discovery, all of which last through reloads. */
final class RunningPool implements AutoCloseable {
    final TimingWindow window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY, this::mayGrow);
    final Pool pool;
    final PoolView view;
    private final Semaphore spareBytes;
    private final Discovery discovery;
    private final ControlLoop control;
    private final Controller controller;
    private int takenBytes;
    private boolean closed;

    /** {@code spareBytes} is the memory into which the windows of all pools may grow. */
    RunningPool(
            PoolConfig config,
            ProxyServer proxy,
            ControlLoop control,
            Semaphore spareBytes,
            LongSupplier droppedFromTrace) {
        this.spareBytes = spareBytes;
        this.control = control;
        var traffic = new TrafficMeters();
        pool = proxy.newPool(config.settings(), config.control().initialPlan(), new TimingFanOut(window, traffic));
        discovery = new Discovery(config.name(), pool::setBackends, Addresses::resolveAll);
        // A kind that the controller sees appear is counted afresh, so these must be there before it.
        pool.kinds().setNamed(config.namedKinds(), pool.nowNanos());
        controller = control.add(config.control(), pool, window, pool.kinds(), pool::nowNanos);
        view = new PoolView(pool, controller, window, traffic, droppedFromTrace);
    }

    void apply(PoolConfig config) {
        pool.configure(config.settings());
        pool.kinds().setNamed(config.namedKinds(), pool.nowNanos());
        discovery.follow(config.backends(), config.resolveEvery());
        control.reconfigure(controller, config.control());
    }

    @Override
    public void close() {
        control.remove(controller);
        discovery.close();
        pool.close();
        giveBackMemory();
    }

    private synchronized boolean mayGrow(int bytes) {
        boolean taken = !closed && spareBytes.tryAcquire(bytes);
        takenBytes += taken ? bytes : 0;
        return taken;
    }

    private synchronized void giveBackMemory() {
        closed = true;
        spareBytes.release(takenBytes);
        takenBytes = 0;
    }
}
