package dev.tailcut.live.server;

import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.admin.PoolView;
import dev.tailcut.live.admin.TrafficMeters;
import dev.tailcut.live.config.PoolConfig;
import dev.tailcut.live.control.ControlLoop;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.proxy.backend.Discovery;
import dev.tailcut.live.proxy.exchange.Pool;
import dev.tailcut.live.proxy.listener.ProxyServer;
import java.util.function.LongSupplier;

/** A pool with its timings, its control loop and its discovery, all of which last through reloads. */
final class RunningPool implements AutoCloseable {
    final TimingWindow window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY);
    final Pool pool;
    final PoolView view;
    private final Discovery discovery;
    private final ControlLoop control;

    RunningPool(PoolConfig config, ProxyServer proxy, LongSupplier droppedFromTrace) {
        var traffic = new TrafficMeters();
        pool = proxy.newPool(config.settings(), config.control().initialPlan(), new TimingFanOut(window, traffic));
        discovery = new Discovery(config.name(), pool::setBackends, Addresses::resolveAll);
        control = new ControlLoop(config.control(), pool, window, pool.kinds(), pool::nowNanos, proxy::loopSeconds);
        view = new PoolView(pool, control.controller(), window, traffic, droppedFromTrace);
    }

    void apply(PoolConfig config) {
        pool.configure(config.settings());
        pool.kinds().setNamed(config.namedKinds(), pool.nowNanos());
        discovery.follow(config.backends(), config.resolveEvery());
        control.reconfigure(config.control());
    }

    @Override
    public void close() {
        control.close();
        discovery.close();
        pool.close();
    }
}
