package dev.tailcut.bench;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.simulation.Interference;
import dev.tailcut.model.simulation.SteeredTier;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.testbed.TierPreset;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * Up to 100 schedulers in one virtual time, in front of the same backends, each of which has workers and a queue of its
 * own. Run by {@code loadtest/dispatchers}.
 */
public final class SeveralDispatchers {
    private static final int BACKENDS = 200;
    private static final int WORKERS = 10;
    private static final int REQUESTS = 400_000;
    private static final List<Plan> PLANS = Stream.concat(
                    Stream.of(
                            Plan.of(Policy.NONE, 1),
                            Plan.of(Policy.NO_CANCEL, 2).withSpares(Spares.IDLE_ONLY)),
                    Stream.of(0.008, 0.014, 0.025)
                            .map(delay ->
                                    Plan.of(Policy.HEDGE, 2).withDelay(delay).withSpares(Spares.IDLE_ONLY)))
            .toList();

    private SeveralDispatchers() {}

    public static void main(String[] args) {
        Locale.setDefault(Locale.ROOT);
        System.out.printf(
                "%d backends of %d workers, with stragglers: p99 in ms without copies / under the best of %d plans%n",
                BACKENDS, WORKERS, PLANS.size());
        for (int dispatchers : new int[] {1, 2, 5, 10, 20, 50, 100}) {
            int slots = Math.max(1, WORKERS / dispatchers);
            System.out.println(row(dispatchers, slots, 1));
            if (dispatchers > WORKERS) {
                System.out.println(row(dispatchers, slots, dispatchers / WORKERS));
            }
        }
    }

    private static String row(int dispatchers, int slots, int shards) {
        var row = new StringBuilder(
                "%3d dispatchers, %2d slots on %3d backends each".formatted(dispatchers, slots, BACKENDS / shards));
        for (double load : new double[] {0.3, 0.6, 0.8}) {
            double[] tails = PLANS.parallelStream()
                    .mapToDouble(plan -> 1e3 * p99(dispatchers, slots, shards, load, plan))
                    .toArray();
            row.append("   load %.1f: %4.0f / %5.1f"
                    .formatted(load, tails[0], Arrays.stream(tails).min().orElseThrow()));
        }
        return row.toString();
    }

    /** The backends are cut into shards, and each dispatcher uses one. */
    private static double p99(int dispatchers, int slots, int shards, double load, Plan plan) {
        var freeAt = new double[BACKENDS][WORKERS];
        double rate =
                load * BACKENDS * WORKERS / TierPreset.STRAGGLERS.service().mean();
        double end = REQUESTS / rate;
        DoubleStream.Builder latencies = DoubleStream.builder();
        boolean[] measuring = {false};
        var tiers = new PriorityQueue<>(Comparator.comparingDouble(SteeredTier::nextEventTime));
        for (int dispatcher = 0; dispatcher < dispatchers; dispatcher++) {
            int first = dispatcher % shards * (BACKENDS / shards);
            Interference queueAtBackend = (work, backend, now, running) -> {
                double[] workers = freeAt[first + backend];
                Arrays.sort(workers);
                workers[0] = Math.max(now, workers[0]) + work;
                return workers[0] - now;
            };
            var share = new Workload(
                    BACKENDS / shards, slots, new Poisson(rate / dispatchers), TierPreset.STRAGGLERS.service());
            tiers.add(new SteeredTier(share.withTraffic(null, queueAtBackend), plan, dispatcher, latency -> {
                if (measuring[0]) {
                    latencies.add(latency);
                }
            }));
        }
        for (double now = 0; now < 1 + end; ) {
            SteeredTier next = tiers.remove();
            now = next.nextEventTime();
            measuring[0] = now > 1;
            next.runUntil(now);
            tiers.add(next);
        }
        return Latency.measured(latencies.build().toArray()).percentile(99);
    }
}
