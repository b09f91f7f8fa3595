package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.simulation.SteeredTier;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.util.concurrent.Executor;
import java.util.stream.DoubleStream;
import org.slf4j.helpers.NOPLogger;

/** A controller with the simulator for its world. */
public final class VirtualLoop {
    public final SteeredTier tier;
    public final Controller controller;
    Executor solver = Runnable::run;

    /** The share of the time for which one of the imagined event loops is busy. */
    double ownLoad;

    /** The processor time that a refit is imagined to take. */
    double secondsARefit;

    private double solverSeconds;

    private double loopSeconds;
    private final Workload workload;
    private DoubleStream.Builder latencies = DoubleStream.builder();
    private long nowNanos;

    /** Twelve backends of one slot. */
    VirtualLoop(Service service, double load, String settings) {
        this(new Workload(12, 1, new Poisson(1), service).atLoad(load), settings, 42);
    }

    /** The settings are YAML, with semicolons between lines. There is no budget unless they give one. */
    public VirtualLoop(Workload workload, String settings, long seed) {
        this.workload = workload;
        ControlSettings control = settings(workload.slots(), settings);
        var window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY);
        tier = new SteeredTier(workload, control.initialPlan(), seed, latency -> latencies.add(latency));
        tier.recordTo(window::add);
        controller = new Controller(
                control,
                tier.steering(),
                window,
                new Kinds(),
                new RefitRunner(refit -> solver.execute(refit), () -> nowNanos, () -> solverSeconds += secondsARefit),
                () -> new double[] {loopSeconds, 0},
                NOPLogger.NOP_LOGGER,
                0);
    }

    void reconfigure(String settings) {
        controller.reconfigure(settings(workload.slots(), settings), nowNanos);
    }

    static ControlSettings settings(int slots, String settings) {
        String yaml = "backends: [unused:1]\nslots: " + slots + "\n"
                + (settings.contains("budget") ? "" : "budget: unlimited\n") + settings.replace("; ", "\n");
        return ServeConfig.read(YamlFile.parse("test", yaml)).pools().get(0).control();
    }

    void setLoad(double load) {
        tier.setArrivals(workload.atLoad(load).arrivals());
    }

    public VirtualLoop run(double seconds) {
        for (long end = nowNanos + (long) (seconds * 1e9); nowNanos < end; ) {
            nowNanos += Controller.TICK_NANOS;
            loopSeconds += ownLoad * Controller.TICK_NANOS / 1e9;
            tier.runUntil(nowNanos / 1e9);
            controller.tick(nowNanos);
        }
        return this;
    }

    /** Of the requests answered since the last call. */
    public Latency takeLatencies() {
        double[] taken = latencies.build().toArray();
        latencies = DoubleStream.builder();
        return Latency.measured(taken);
    }

    /** Runs on, and gives the p99 of that stretch. */
    public double p99Over(double seconds) {
        latencies = DoubleStream.builder();
        return run(seconds).takeLatencies().percentile(99);
    }

    public Plan plan() {
        return controller.state().decision().plan();
    }

    public long planChanges() {
        return controller.state().counts().planChanges();
    }

    Hold.Kind hold() {
        return controller.state().decision().hold();
    }

    String reason() {
        return controller.state().decision().reason();
    }

    /** What the model alone predicted, before it was mixed with the recording for the forecast on show. */
    double modelledP99() {
        return comparison().modelled().value(Objective.P99);
    }

    Comparison comparison() {
        return controller.comparison();
    }
}
