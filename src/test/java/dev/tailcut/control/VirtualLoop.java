package dev.tailcut.control;

import dev.tailcut.config.ServeConfig;
import dev.tailcut.config.YamlFile;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.simulation.VirtualTier;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.Poisson;
import dev.tailcut.stochastic.Service;
import dev.tailcut.trace.TimingWindow;
import java.util.concurrent.Executor;

/** A controller with the simulator for its world: twelve one-slot backends. */
final class VirtualLoop {
    final VirtualTier tier;
    final Controller controller;
    Executor solver = Runnable::run;

    private final Workload workload;
    private long nowNanos;

    /** The settings are YAML, with semicolons between lines. */
    VirtualLoop(Service service, double load, String settings) {
        String yaml = "backends: [a:1]\n" + settings.replace("; ", "\n");
        ControlSettings control =
                ServeConfig.read(YamlFile.parse("test", yaml), warning -> {}).control();
        workload = new Workload(12, 1, new Poisson(1), service);
        var window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY);
        tier = new VirtualTier(workload.atLoad(load), control.plans().initialPlan(), 42, (wait, latency) -> {});
        tier.recordTo(window::add);
        controller = new Controller(control, tier.steering(), window, refit -> solver.execute(refit), 0);
    }

    void setLoad(double load) {
        tier.setArrivals(workload.atLoad(load).arrivals());
    }

    VirtualLoop run(double seconds) {
        for (long end = nowNanos + (long) (seconds * 1e9); nowNanos < end; ) {
            nowNanos += Controller.TICK_NANOS;
            tier.runUntil(nowNanos / 1e9);
            controller.tick(nowNanos);
        }
        return this;
    }

    Plan plan() {
        return controller.state().verdict().plan();
    }

    String reason() {
        return controller.state().verdict().reason();
    }

    Comparison comparison() {
        return controller.comparison(nowNanos);
    }
}
