package dev.tailcut.bench;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.live.control.VirtualLoop;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.simulation.Interference;
import dev.tailcut.model.simulation.SteeredTier;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.testbed.TierPreset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Sets {@code auto} beside every fixed plan, on the same requests, for five tiers at nine loads. Run by
 * {@code loadtest/auto-virtual}; the arguments are a seed and, to narrow the run, the names of tiers.
 */
public final class AutoInVirtualTime {
    private static final int SETTLE_SECONDS = 60;
    private static final int MEASURED_SECONDS = 600;
    private static final int OVERLOADED_QUEUE = 2_000;

    private record Fixed(Plan plan, double p99) {}

    private record Point(
            TierPreset tier,
            double load,
            double auto,
            double predicted,
            long changes,
            Plan plan,
            Fixed best,
            double none,
            double hedge) {
        double error() {
            return Math.abs(predicted / auto - 1);
        }
    }

    private AutoInVirtualTime() {}

    public static void main(String[] args) {
        Locale.setDefault(Locale.ROOT);
        long seed = args.length > 0 ? Long.parseLong(args[0]) : 1;
        List<TierPreset> tiers = args.length > 1
                ? Stream.of(args)
                        .skip(1)
                        .map(name -> TierPreset.valueOf(name.toUpperCase()))
                        .toList()
                : List.copyOf(EnumSet.range(TierPreset.STRAGGLERS, TierPreset.SPELLS));
        List<Point> points = IntStream.range(0, 9 * tiers.size())
                .parallel()
                .mapToObj(i -> measure(tiers.get(i / 9), (i % 9 + 1) / 10.0, seed))
                .toList();
        System.out.println(
                "p99 in ms   load    auto predicted    best    none hedge p95 changes  auto's plan / best plan");
        for (Point p : points) {
            System.out.printf(
                    "%-11s %4.1f %7.1f %9.1f %7.1f %7.1f %9.1f %7d  %s / %s%n",
                    p.tier.name().toLowerCase(),
                    p.load,
                    p.auto * 1e3,
                    p.predicted * 1e3,
                    p.best.p99 * 1e3,
                    p.none * 1e3,
                    p.hedge * 1e3,
                    p.changes,
                    p.plan.label(),
                    p.best.plan.label());
        }
        System.out.printf(
                "within 10%% of the best fixed plan: %d of %d%n",
                points.stream().filter(p -> p.auto <= 1.1 * p.best.p99).count(), points.size());
        System.out.printf(
                "highest ratio to none: %.3f%n",
                points.stream().mapToDouble(p -> p.auto / p.none).max().orElseThrow());
        System.out.printf(
                "mean error of the predicted p99: %.1f%%%n",
                100 * points.stream().mapToDouble(Point::error).average().orElseThrow());
        System.out.printf(
                "most changes of plan in ten minutes: %d%n",
                points.stream().mapToLong(Point::changes).max().orElseThrow());
    }

    private static Point measure(TierPreset tier, double load, long seed) {
        var loop = new VirtualLoop(workload(tier, load, seed), "", seed).run(SETTLE_SECONDS);
        loop.takeLatencies();
        long changes = loop.planChanges();
        // Each prediction is read before the five seconds to which it applies.
        DoubleStream.Builder predictions = DoubleStream.builder();
        for (int second = 0; second < MEASURED_SECONDS; second += 5) {
            FittedModel model = loop.controller.state().model();
            if (model != null) {
                model.stable(loop.plan()).ifPresent(prediction -> predictions.add(prediction.value(Objective.P99)));
            }
            loop.run(5);
        }
        Fixed best = fixedPlans(tier.service()).stream()
                .map(plan -> new Fixed(plan, p99(workload(tier, load, seed), plan, seed)))
                .min(Comparator.comparingDouble(Fixed::p99))
                .orElseThrow();
        return new Point(
                tier,
                load,
                loop.takeLatencies().percentile(99),
                predictions.build().average().orElseThrow(),
                loop.planChanges() - changes,
                loop.plan(),
                best,
                p99(workload(tier, load, seed), Plan.of(Policy.NONE, 1), seed),
                p99(
                        workload(tier, load, seed),
                        Plan.of(Policy.HEDGE, 2).withDelay(tier.service().percentile(95, 1)),
                        seed));
    }

    /** A backend in a spell does a tenth of its work, so that tier's load counts against what is left. */
    private static Workload workload(TierPreset tier, double load, long seed) {
        var spells = TierPreset.spells(seed);
        Interference interference = tier == TierPreset.SPELLS
                ? (work, backend, now, running) -> work * spells.slowdown(backend, now)
                : Interference.NONE;
        return new Workload(12, 1, new Poisson(1), tier.service())
                .withTraffic(null, interference)
                .atLoad(tier == TierPreset.SPELLS ? load * (1 - 0.9 / 12) : load);
    }

    private static List<Plan> fixedPlans(Che service) {
        var plans = new ArrayList<>(List.of(Plan.of(Policy.NONE, 1)));
        for (int replicas = 2; replicas <= 3; replicas++) {
            for (Spares spares : Spares.values()) {
                plans.add(Plan.of(Policy.NO_CANCEL, replicas).withSpares(spares));
            }
            for (double percent : new double[] {25, 50, 80, 90, 95, 97, 99}) {
                Plan hedge = Plan.of(Policy.HEDGE, replicas).withDelay(service.percentile(percent, 1));
                plans.addAll(List.of(hedge, hedge.withSpares(Spares.IDLE_ONLY)));
            }
        }
        return plans;
    }

    private static double p99(Workload workload, Plan plan, long seed) {
        DoubleStream.Builder latencies = DoubleStream.builder();
        boolean[] measuring = {false};
        var tier = new SteeredTier(workload, plan, seed, latency -> {
            if (measuring[0]) {
                latencies.add(latency);
            }
        });
        for (int second = 1; second <= SETTLE_SECONDS + MEASURED_SECONDS; second++) {
            measuring[0] = second > SETTLE_SECONDS;
            tier.runUntil(second);
            if (tier.steering().occupancy().queued() > OVERLOADED_QUEUE && plan.replicas() > 1) {
                return Double.POSITIVE_INFINITY;
            }
        }
        return Latency.measured(latencies.build().toArray()).percentile(99);
    }
}
