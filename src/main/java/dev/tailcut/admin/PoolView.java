package dev.tailcut.admin;

import dev.tailcut.control.Comparison;
import dev.tailcut.control.ControlSettings;
import dev.tailcut.control.ControlState;
import dev.tailcut.control.Controller;
import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.proxy.Backend;
import dev.tailcut.proxy.Pool;
import dev.tailcut.trace.RequestTiming;
import dev.tailcut.trace.TimingWindow;
import java.util.List;

/** All that the admin port may see of a pool. Nothing here can change it. */
public final class PoolView {
    private final Pool pool;
    private final Controller controller;
    private final TimingWindow window;

    public PoolView(Pool pool, Controller controller, TimingWindow window) {
        this.pool = pool;
        this.controller = controller;
        this.window = window;
    }

    public ControlState state() {
        return controller.state();
    }

    public Comparison comparison() {
        return controller.comparison(pool.nowNanos());
    }

    ControlSettings control() {
        return controller.settings();
    }

    List<Double> percents() {
        return controller.settings().objective().percents();
    }

    Occupancy occupancy() {
        return pool.occupancy();
    }

    List<Backend> backends() {
        return pool.backends();
    }

    long ejections() {
        return pool.ejections();
    }

    int connections() {
        return pool.connections();
    }

    String name() {
        return pool.settings().name();
    }

    List<RequestTiming> timings() {
        return window.snapshot();
    }
}
