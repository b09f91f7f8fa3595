package dev.tailcut.planning.search;

import dev.tailcut.background.Background;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.planning.Objective;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.KeyedRandom;
import dev.tailcut.stochastic.Service;
import java.util.Arrays;
import org.hipparchus.util.KthSelector;

/**
 * Draws of the times of a kind's copies on a tier with room to spare. They show at little cost what any plan would do.
 */
final class Races {
    /** Puts 50 races beyond p99. All plans meet the same draws, so they are ranked far more exactly than that. */
    private static final int RACES = 5_000;

    /** Races are spread over this long, to meet many of the tier's pauses and spells. */
    private static final double SPREAD_SECONDS = 10_000;

    /** What a plan gives. The extra work is a share of that of one copy. */
    record Outcome(Plan plan, double value, double extraWork) {}

    /** By copy, and then by race. */
    private final double[][] seconds;

    Races(Workload tier, Service service, int copies) {
        var random = new KeyedRandom(0);
        Service.Sampler sampler = service.sampler(random);
        int running = (int) Math.max(1, tier.load() * tier.servers());
        double meanSeconds = service.mean();
        seconds = new double[copies][RACES];
        for (int race = 0; race < RACES; race++) {
            Background.checkpoint();
            double shared = sampler.drawRequest();
            double now = SPREAD_SECONDS * race / RACES;
            int backend = race % tier.backends();
            for (int copy = 0; copy < copies; copy++) {
                double work = sampler.drawOn(backend, shared, copy);
                seconds[copy][race] = tier.interference().duration(work, backend, now, running);
                backend = (backend + 1) % tier.backends();
                // By the time of a later copy, a backend that is paused or in a spell has shown it, and is passed over.
                boolean disturbed = tier.interference().duration(meanSeconds, backend, now, running) > 2 * meanSeconds;
                backend = disturbed && tier.backends() > copy + 2 ? (backend + 1) % tier.backends() : backend;
            }
        }
    }

    /** The times of the first copies, in order. */
    double[] firstCopies() {
        return Arrays.stream(seconds[0]).sorted().toArray();
    }

    Outcome of(Plan plan, Objective objective) {
        Background.checkpoint();
        double delay = plan.delaySeconds();
        double[] latencies = seconds[0].clone();
        double alone = 0;
        double work = 0;
        for (int race = 0; race < RACES; race++) {
            double first = seconds[0][race];
            int copies = first > delay ? Math.min(plan.replicas(), seconds.length) : 1;
            double ifAllFinish = first;
            for (int copy = 1; copy < copies; copy++) {
                latencies[race] = Math.min(latencies[race], delay + seconds[copy][race]);
                ifAllFinish += seconds[copy][race];
            }
            alone += first;
            work += plan.abortsLosers() ? latencies[race] + (copies - 1) * (latencies[race] - delay) : ifAllFinish;
        }
        Double percent = objective.percent();
        double value = percent == null
                ? Arrays.stream(latencies).average().orElseThrow()
                : new KthSelector().select(latencies, null, Math.min(RACES - 1, (int) (percent / 100 * RACES)));
        return new Outcome(plan, value, alone == 0 ? 0 : work / alone - 1);
    }
}
