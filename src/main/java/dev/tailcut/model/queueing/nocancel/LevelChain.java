package dev.tailcut.model.queueing.nocancel;

import dev.tailcut.model.queueing.Sparse;
import dev.tailcut.model.queueing.Vectors;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import java.util.ArrayList;
import java.util.List;
import org.ejml.data.DMatrixSparseCSC;
import org.ejml.sparse.csc.CommonOps_DSCC;

/**
 * The whole system as a Markov chain in levels. Below C, the number of servers, the level is the number that are busy;
 * level C + q has all busy and q whole requests waiting. The chain falls one level at a time, and from C + 1 on all
 * levels are alike, so the top is a quasi-birth-death process. Within a level, the arrival phase is the fastest-running
 * index.
 */
final class LevelChain {
    /** The transitions out of a level: within it, to the level below, and by an arrival. */
    record Level(DMatrixSparseCSC local, DMatrixSparseCSC down, DMatrixSparseCSC up) {
        int size() {
            return local.numRows;
        }
    }

    final BusyChain busy;
    private final List<Level> levels = new ArrayList<>();
    private final double[] arrivalPhases;
    private final DMatrixSparseCSC d1;

    /** Builds the chain. The arrival rates must be per mean service time. */
    LevelChain(BusyChain busy, MarkovArrivals arrivals) {
        this.busy = busy;
        arrivalPhases = arrivals.phaseShares();
        d1 = Sparse.of(arrivals.d1());
        DMatrixSparseCSC d0 = Sparse.of(arrivals.d0());
        DMatrixSparseCSC samePhase = CommonOps_DSCC.identity(d0.numRows);
        for (int level = 0; level < busy.servers; level++) {
            levels.add(new Level(
                    Sparse.kroneckerSum(busy.phaseCounts.move(level), d0),
                    Sparse.kronecker(
                            level == 0 ? new DMatrixSparseCSC(1, 1) : busy.phaseCounts.finish(level), samePhase),
                    Sparse.kronecker(busy.arrive(level), d1)));
        }
        DMatrixSparseCSC local = Sparse.kroneckerSum(busy.stay, d0);
        DMatrixSparseCSC up = Sparse.kronecker(CommonOps_DSCC.identity(busy.size()), d1);
        levels.add(new Level(local, Sparse.kronecker(busy.free, samePhase), up));
        levels.add(new Level(local, Sparse.kronecker(busy.admit, samePhase), up));
    }

    int servers() {
        return busy.servers;
    }

    Level at(int level) {
        return levels.get(Math.min(level, servers() + 1));
    }

    /** The level to which an arrival leads. */
    int above(int level) {
        return level < servers() ? level + busy.startedAt(level) : level + 1;
    }

    /** Returns the lowest level from which an arrival can lead to the given level or past it. */
    int lowestReaching(int level) {
        return level > servers() ? level - 1 : Math.max(0, level - busy.replicas);
    }

    /**
     * Returns a first guess at the distribution within each level up to C, which takes every copy's phase as
     * independent of all else.
     */
    List<double[]> guesses() {
        var guesses = new ArrayList<double[]>();
        double[] occupancy = busy.phaseCounts.service().occupancy();
        double[] inService = {1};
        for (int level = 0; level <= servers(); level++) {
            double[] guess = new double[at(level).size()];
            for (int i = 0; i < guess.length; i++) {
                guess[i] = inService[i / arrivalPhases.length % inService.length]
                        * arrivalPhases[i % arrivalPhases.length];
            }
            Vectors.normalise(guess);
            guesses.add(guess);
            inService =
                    level < servers() ? Sparse.product(inService, busy.phaseCounts.join(level, occupancy)) : inService;
        }
        return guesses;
    }

    /** The rate at which arrivals find the servers in each state of a level, whatever the arrival phase. */
    double[] seenByArrivals(double[] stationary) {
        double[] rates = Sparse.rowSums(d1);
        double[] seen = new double[stationary.length / rates.length];
        for (int i = 0; i < stationary.length; i++) {
            seen[i / rates.length] += stationary[i] * rates[i % rates.length];
        }
        return seen;
    }

    /** Returns how far a stationary vector is from balancing the flows, as a share of all flow. */
    double residual(List<double[]> stationary) {
        double imbalance = 0;
        double flow = 0;
        for (int level = 0; level < stationary.size(); level++) {
            double[] net = Sparse.product(stationary.get(level), at(level).local());
            flow -= Vectors.sum(net);
            if (level + 1 < stationary.size()) {
                Sparse.addProduct(1, stationary.get(level + 1), at(level + 1).down(), net);
            }
            for (int from = lowestReaching(level); from < level; from++) {
                if (above(from) == level) {
                    Sparse.addProduct(1, stationary.get(from), at(from).up(), net);
                }
            }
            for (double value : net) {
                imbalance += Math.abs(value);
            }
        }
        return imbalance / flow;
    }
}
