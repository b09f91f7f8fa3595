package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.background.Background;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.Service;
import java.util.Arrays;
import java.util.Comparator;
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

    /** The times of each race's copies. The races are in order of their first copies. */
    private final double[][] races;

    private final double[] firstCopies;
    private final double firstSeconds;

    Races(Workload tier, Service service, int copies) {
        var random = new KeyedRandom(0);
        Service.Sampler sampler = service.sampler(random);
        int running = (int) Math.max(1, tier.load() * tier.servers());
        double meanSeconds = service.mean();
        races = new double[RACES][copies];
        for (int race = 0; race < RACES; race++) {
            Background.checkpoint();
            double shared = sampler.drawRequest();
            double now = SPREAD_SECONDS * race / RACES;
            int backend = race % tier.backends();
            for (int copy = 0; copy < copies; copy++) {
                double work = sampler.drawOn(backend, shared, copy);
                races[race][copy] = tier.interference().duration(work, backend, now, running);
                backend = (backend + 1) % tier.backends();
                // By the time of a later copy, a backend that is paused or in a spell has shown it, and is passed over.
                boolean disturbed = tier.interference().duration(meanSeconds, backend, now, running) > 2 * meanSeconds;
                backend = disturbed && tier.backends() > copy + 2 ? (backend + 1) % tier.backends() : backend;
            }
        }
        Arrays.sort(races, Comparator.comparingDouble(race -> race[0]));
        firstCopies = new double[RACES];
        Arrays.setAll(firstCopies, race -> races[race][0]);
        firstSeconds = Arrays.stream(firstCopies).sum();
    }

    /** A percentile of the first copies' times. */
    double firstCopy(double percent) {
        return Percentiles.ofSorted(firstCopies, percent);
    }

    /** Only the races that outlast the plan's delay are run, since it changes no other. */
    Outcome of(Plan plan, Objective objective) {
        Background.checkpoint();
        double delay = plan.delaySeconds();
        int copies = Math.min(plan.replicas(), races[0].length);
        int alone = RACES;
        while (copies > 1 && alone > 0 && firstCopies[alone - 1] > delay) {
            alone--;
        }
        double[] latencies = new double[RACES - alone];
        double saved = 0;
        double extra = 0;
        for (int i = 0; i < latencies.length; i++) {
            double[] race = races[alone + i];
            double latency = race[0];
            double laterCopies = 0;
            for (int copy = 1; copy < copies; copy++) {
                latency = Math.min(latency, delay + race[copy]);
                laterCopies += race[copy];
            }
            latencies[i] = latency;
            saved += race[0] - latency;
            extra += plan.abortsLosers() ? (copies - 1) * (latency - delay) - (race[0] - latency) : laterCopies;
        }
        Double percent = objective.percent();
        double value = percent == null ? (firstSeconds - saved) / RACES : percentile(percent, latencies);
        return new Outcome(plan, value, firstSeconds == 0 ? 0 : extra / firstSeconds);
    }

    /** Of all the races. Those that had copies are given, and are slower than all the others. */
    private double percentile(double percent, double[] copied) {
        int rank = Math.min(RACES - 1, (int) (percent / 100 * RACES));
        int alone = RACES - copied.length;
        return rank < alone ? firstCopies[rank] : new KthSelector().select(copied, null, rank - alone);
    }
}
