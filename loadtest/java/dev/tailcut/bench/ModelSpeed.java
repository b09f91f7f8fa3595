package dev.tailcut.bench;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.fit.FitMethod;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Predictor;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.Product;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.Services;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.testbed.TierPreset;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.function.Supplier;

/** Times the solver, the fit and the simulator, warm. Run by {@code loadtest/model-speed}. */
public final class ModelSpeed {
    private static final int REQUESTS = 2_000_000;
    private static final Plan TWO_COPIES = Plan.of(Policy.NO_CANCEL, 2);

    private ModelSpeed() {}

    public static void main(String[] args) {
        double peer = report("peer: bare M/M/12 recursion, 2M requests", 5, 0, ModelSpeed::bareQueue);
        Workload stragglers = new Workload(12, 1, new Poisson(1), TierPreset.STRAGGLERS.service()).atLoad(0.3);
        Workload thousand = new Workload(1000, 1, new Poisson(1), TierPreset.STRAGGLERS.service()).atLoad(0.3);
        report("simulate 2M requests, 12 backends", 5, peer, () -> p99(Solver.SIMULATION, stragglers));
        report("simulate 2M requests, 1,000 backends", 5, peer, () -> p99(Solver.SIMULATION, thousand));

        var fifty = new Workload(50, 1, new Poisson(20), Che.hyperexponential(1, 10));
        var ten = new Workload(
                6, 1, new Poisson(20), Che.basic(List.of(new Erlang(8, 130), new Erlang(2, 8)), List.of(0.94, 0.06)));
        report("solve 50 servers, two phases", 15, peer, () -> p99(Solver.EXACT, fifty));
        report("solve 6 servers, ten phases", 3, peer, () -> p99(Solver.EXACT, ten));

        Durations mixed = pairs(TierPreset.MIXED.service());
        Durations smooth = pairs(new Product(
                Services.lognormal(-4.6, 0.8), Services.discrete(List.of(1.0, 1.2, 10.0), List.of(0.6, 0.36, 0.04))));
        report("fit 10,000 pairs, two sizes", 5, peer, () -> FitMethod.GENERAL.fit(mixed, null));
        report("fit 10,000 pairs, lognormal sizes", 5, peer, () -> FitMethod.GENERAL.fit(smooth, null));
    }

    /** Prints and returns the median of the runs that follow as many unmeasured ones. */
    private static double report(String name, int runs, double peerSeconds, Supplier<Object> work) {
        double[] seconds = new double[2 * runs];
        for (int run = 0; run < seconds.length; run++) {
            long start = System.nanoTime();
            if (work.get() == null) {
                throw new AssertionError(name);
            }
            seconds[run] = (System.nanoTime() - start) / 1e9;
        }
        double median = Arrays.stream(seconds, runs, 2 * runs).sorted().toArray()[runs / 2];
        System.out.printf(
                "%-44s %7.3f s %s%n",
                name, median, peerSeconds == 0 ? "" : "%6.1f x the peer".formatted(median / peerSeconds));
        return median;
    }

    private static double p99(Solver solver, Workload workload) {
        // The warm-up batch makes up the rest.
        ComputeBudget computeBudget = ComputeBudget.THOROUGH.withEffort(Effort.exactly(REQUESTS * 10L / 11));
        return new Predictor(solver, computeBudget, 1, Objective.P99)
                .predict(workload, TWO_COPIES)
                .value(Objective.P99);
    }

    /** The least that any queue simulation must do, written with the JDK alone. It shows how fast the machine is. */
    private static double bareQueue() {
        var random = new Random(1);
        var freeAt = new PriorityQueue<>(Collections.nCopies(12, 0.0));
        double now = 0;
        for (int i = 0; i < REQUESTS; i++) {
            now -= Math.log(random.nextDouble()) / 7;
            freeAt.add(Math.max(now, freeAt.remove()) - Math.log(random.nextDouble()));
        }
        return freeAt.element();
    }

    private static Durations pairs(Service service) {
        Service.Sampler sampler = service.sampler(new KeyedRandom(1));
        var builder = new Durations.Builder();
        for (int i = 0; i < 10_000; i++) {
            double shared = sampler.drawRequest();
            builder.addCopy(sampler.drawCopy(shared, 0), false)
                    .addCopy(sampler.drawCopy(shared, 1), false)
                    .endRequest();
        }
        return builder.build();
    }
}
