package dev.tailcut.model.queueing.nocancel;

import dev.tailcut.model.queueing.AbsorptionTime;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.Sparse;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.queueing.Vectors;
import dev.tailcut.model.stochastic.PhaseType;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import org.ejml.data.DMatrixSparseCSC;

/**
 * Follows one request from the state that it finds until its first copy finishes.
 *
 * <p>The request waits while the requests ahead of it start. Then it is <em>partly</em> in service: other requests'
 * copies still matter, because their finishes start its remaining copies. At last it is <em>fully</em> in service, and
 * only its own copies matter (Table 2 of the paper cited in {@link NoCancelQueue}). Later arrivals never matter. The
 * paper convolves the wait and the service as if they were independent; they are not quite, so this follows the joint
 * chain.
 */
final class TaggedRequest {
    private static final double NEGLIGIBLE = 1e-9;
    private static final int MAX_STEPS = 20_000_000;

    private final BusyChain busy;
    private final PhaseCounts phaseCounts;
    private final PhaseType service;
    /**
     * The first index of each block of partly started states, by class and by the number of the request's own copies
     * that have started.
     */
    private final int[][] offsets;

    private final int partlySize;

    TaggedRequest(BusyChain busy) {
        this.busy = busy;
        phaseCounts = busy.phaseCounts;
        service = phaseCounts.service();
        offsets = new int[service.classCount()][busy.replicas];
        int size = 0;
        for (int[] ofClass : offsets) {
            for (int own = 1; own < busy.replicas; own++) {
                ofClass[own] = size;
                size += phaseCounts.size(busy.servers - own) * phaseCounts.size(own);
            }
        }
        partlySize = size;
    }

    /**
     * Returns the distribution of the request's response time.
     *
     * @param seen for each level, the chance that an arrival finds each state; this method empties the list
     */
    AbsorptionTime responseTime(List<double[]> seen, double meanService, SolverLimits limits) {
        int servers = busy.servers;
        int replicas = busy.replicas;
        int size = partlySize + phaseCounts.size(replicas);
        double[] serving = new double[size];
        var rates = new Sparse(size, size).add(partlySize, partlySize, 1, phaseCounts.move(replicas));
        var entries = new Sparse(busy.size(), size);
        for (int k = 0; k < service.classCount(); k++) {
            entries.add(0, offset(1, k), service.classWeight(k), startAnother(0, k));
            for (int own = 1; own < replicas; own++) {
                rates.add(
                        offset(own, k),
                        offset(own, k),
                        1,
                        Sparse.kroneckerSum(phaseCounts.move(servers - own), phaseCounts.move(own)));
                rates.add(offset(own, k), offset(own + 1, k), 1, startAnother(own, k));
            }
            for (int level = 0; level < servers; level++) {
                startAtOnce(seen.get(level), busy.startedAt(level), k, serving);
            }
        }
        double stepRate =
                -Arrays.stream(Sparse.diagonal(phaseCounts.move(servers))).min().orElseThrow();
        var waiting = new WaitingMass(busy, seen.subList(servers, seen.size()));
        seen.clear();
        return new AbsorptionTime(
                uniformise(waiting, entries.build(), serving, rates.build(), stepRate, limits), stepRate / meanService);
    }

    private int offset(int own, int k) {
        return own == busy.replicas ? partlySize : offsets[k][own];
    }

    /**
     * Returns the rates at which another request's copy finishes and a copy of the tagged request takes its server.
     * Once the last has started, the other requests' copies are dropped from the state.
     */
    private DMatrixSparseCSC startAnother(int own, int k) {
        DMatrixSparseCSC others = phaseCounts.finish(busy.servers - own);
        if (own + 1 == busy.replicas) {
            others = Sparse.product(others, Sparse.ones(others.numCols));
        }
        return Sparse.kronecker(others, phaseCounts.start(own, k));
    }

    private void startAtOnce(double[] found, int own, int k, double[] serving) {
        double[] others = own == busy.replicas ? new double[] {Vectors.sum(found)} : found;
        double[] ours = Sparse.product(new double[] {service.classWeight(k)}, phaseCounts.start(0, k, own));
        for (int i = 0; i < others.length * ours.length; i++) {
            serving[offset(own, k) + i] += others[i / ours.length] * ours[i % ours.length];
        }
    }

    /** Runs the uniformised chain, and returns the chance that the request is unanswered after each step. */
    private static double[] uniformise(
            WaitingMass waiting,
            DMatrixSparseCSC entries,
            double[] start,
            DMatrixSparseCSC rates,
            double stepRate,
            SolverLimits limits) {
        DoubleStream.Builder surviving = DoubleStream.builder();
        double[] serving = start;
        double mass = 1;
        for (int step = 0; mass > NEGLIGIBLE; step++) {
            if (step == MAX_STEPS) {
                throw new UnsolvableException("the phase rates are too far apart to follow a request to its end");
            }
            surviving.add(mass);
            limits.spend(waiting.workPerStep() + rates.nz_length + 6.0 * serving.length + 20, "following a request");
            double[] next = new double[serving.length];
            for (int i = 0; i < next.length; i++) {
                // Flushing tiny masses to zero keeps the arithmetic off the slow denormal numbers.
                next[i] = serving[i] < 1e-100 ? 0 : serving[i];
            }
            Sparse.addProduct(1 / stepRate, serving, rates, next);
            if (!waiting.isEmpty()) {
                waiting.step(stepRate, entries, next);
            }
            serving = next;
            mass = waiting.total() + Vectors.sum(serving);
        }
        return surviving.build().toArray();
    }
}
