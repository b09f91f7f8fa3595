package dev.tailcut.model.simulation;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Request;
import dev.tailcut.model.background.Background;
import dev.tailcut.model.background.Headway;
import java.util.List;

/** Measures a plan's steady state by running a {@link VirtualTier}. */
public final class Simulator {
    /** Some microseconds of work, so a checkpoint is seldom late and its look at the clock costs little. */
    private static final int ANSWERS_A_CHECKPOINT = 16;

    private final SimulationResult result;
    private final VirtualTier tier;
    private long answers;
    /** The number of answers after which the run ends at the latest. */
    private long lastAnswer;

    private long submitted;
    private long retired;
    private boolean measuring;

    private Simulator(Workload workload, Plan plan, long seed, List<Double> percents) {
        result = new SimulationResult(workload, percents);
        tier = new VirtualTier(workload, plan, seed, new Recorder());
    }

    /** Runs a workload that the plan can keep up with. The given percentiles get a confidence interval. */
    public static SimulationResult run(Workload workload, Plan plan, Effort effort, long seed, List<Double> percents) {
        var simulator = new Simulator(workload, plan, seed, percents);
        return simulator.measure(effort, Math.max(effort.batchRequests(), 4L * workload.servers()));
    }

    /**
     * The backend seconds that a request costs while the queue never empties. Many plans cost less then than when
     * slots are free, and it is this cost that decides whether a queue can drain.
     */
    public static double saturatedCost(Workload workload, Plan plan, Effort effort, long seed) {
        var simulator = new Simulator(workload, plan, seed, List.of());
        long population = 32L * workload.backends() + workload.servers();
        long requests = Math.max(Math.max(effort.batchRequests(), 4_000), 4L * workload.servers());
        // Under sharing the short requests leave first, so the long ones take many turns to gather.
        requests = workload.machines().shared() ? Math.max(requests, Math.min(100 * population, 2_000_000)) : requests;
        simulator.lastAnswer = requests / 2 + requests;
        simulator.saturate(population, requests / 2);
        double busyBefore = simulator.tier.busyTime();
        double before = simulator.tier.now();
        simulator.saturate(population, requests);
        // Where backends or groups differ, the backlog may all gather at one, and the idle time of the rest is lost.
        boolean lopsided = workload.service().period() > 1 || (plan.groups() && workload.backends() % plan.fork() != 0);
        return (lopsided
                        ? workload.servers() * (simulator.tier.now() - before)
                        : simulator.tier.busyTime() - busyBefore)
                / requests;
    }

    private void saturate(long population, long requests) {
        for (long end = answers + requests; answers < end; ) {
            for (; submitted - retired < population; submitted++) {
                tier.arrive();
            }
            tier.handleEvent();
        }
    }

    private SimulationResult measure(Effort effort, long warmUpRequests) {
        lastAnswer = warmUpRequests + (long) effort.maxBatches() * effort.batchRequests();
        while (answers < warmUpRequests) {
            tier.step();
        }
        measuring = true;
        for (int batches = 1; batches <= effort.maxBatches(); batches++) {
            double before = tier.busyTime();
            while (result.batchSize() < effort.batchRequests()) {
                tier.step();
            }
            result.endBatch(tier.busyTime() - before);
            if (batches >= effort.minBatches() && result.isWithin(effort.precision())) {
                break;
            }
        }
        result.setKindRecords(tier.scheduler.kindRecords());
        return result;
    }

    private final class Recorder implements VirtualTier.Listener {
        @Override
        public void answered(Request<?> request, int part, double wait, double latency) {
            if (++answers % ANSWERS_A_CHECKPOINT == 0) {
                Background.checkpoint();
                Headway.report((double) answers / lastAnswer);
            }
            if (measuring) {
                result.add(part, wait, latency);
            }
        }

        @Override
        public void retired(Request<?> request) {
            retired++;
        }

        @Override
        public void copyEnded(Copy<?> copy, int part, double seconds, boolean cancelled) {
            if (measuring && !result.kinds().isEmpty()) {
                result.kinds().get(part).addCopy(seconds);
            }
        }
    }
}
