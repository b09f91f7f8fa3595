package dev.tailcut.model.queueing.paralleljobs;

import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.Vectors;
import dev.tailcut.model.stochastic.AcyclicPhases;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Solves for G, the change in the arrival phase over a busy period of one station. Seen with the busy periods cut out,
 * the arrivals have the generator Q = C0 + C1 G, where C1 holds the transitions that bring the station a job and C0 the
 * rest. G is in turn the mean of exp(Q X) over a service time X, so it is found as a fixed point.
 *
 * <p>A phase is a pair: the number of arrivals since the station's last turn, which selects a block, and the arrival
 * process's own phase. Only an arrival in the last block brings the station a job, and it leads to the first block. So
 * only the first block of G's rows is ever needed, and Q is never formed. The service enters only through the number of
 * uniformisation steps that fall within it.
 */
final class BusyPeriodSolver {
    private static final double NEGLIGIBLE = 1e-14;
    private static final double TOLERANCE = 1e-13;

    private final AcyclicPhases service;
    private final int order;
    private final int size;
    private final double stepRate;
    private final double[][] stay;
    private final double[][] arrive;
    private final double[] stepChances;
    private double[][] busyPeriod;

    /** Solves for a station that gets one of every {@code turns} arrivals. */
    BusyPeriodSolver(MarkovArrivals arrivals, int turns, AcyclicPhases service, SolverLimits limits) {
        this.service = service;
        stay = arrivals.d0();
        arrive = arrivals.d1();
        order = stay.length;
        size = order * turns;
        limits.requireStatesWithinLimit(size);
        stepRate = CommonOps_DDRM.elementMaxAbs(new DMatrixRMaj(stay));
        for (int phase = 0; phase < order; phase++) {
            Vectors.scale(stay[phase], 1 / stepRate)[phase] += 1;
            Vectors.scale(arrive[phase], 1 / stepRate);
        }
        stepChances = stepChances(limits);
        double[] shares = arrivals.phaseShares();
        busyPeriod = new double[order][size];
        for (double[] row : busyPeriod) {
            Arrays.setAll(row, phase -> shares[phase % order] / turns);
        }
        for (double change = 1; change > TOLERANCE; change = improve()) {
            limits.spend(5.0 * stepChances.length * order * order * size, "finding the busy period");
        }
    }

    /**
     * Returns D1 times the mean of exp(Q X) from the first block to the last, where X is the service time that remains
     * from a service phase. The result is indexed by the matrix entry, row by row, and then by that phase.
     */
    double[][] overRemainingService() {
        var result = new double[order * order][service.phases()];
        double[][] rows = firstRows();
        double[] chances = service.expectedReward(stepRate, service.endRates());
        for (int step = 0; step < stepChances.length; step++) {
            for (int entry = 0; entry < result.length; entry++) {
                double weight = 0;
                for (int via = 0; via < order; via++) {
                    weight += arrive[entry / order][via] * rows[via][size - order + entry % order];
                }
                Vectors.addScaled(result[entry], stepRate * weight, chances);
            }
            step(rows);
            chances = oneStepMore(chances);
        }
        return result;
    }

    /** Returns the chance of each number of uniformisation steps within a service. */
    private double[] stepChances(SolverLimits limits) {
        DoubleStream.Builder chances = DoubleStream.builder();
        double[] byPhase = service.expectedReward(stepRate, service.endRates());
        for (double total = 0; total < 0.5 || Vectors.sum(byPhase) > NEGLIGIBLE; byPhase = oneStepMore(byPhase)) {
            limits.spend((20.0 + order * order) * byPhase.length, "counting the arrivals within a service");
            chances.add(byPhase[byPhase.length - 1]);
            total += byPhase[byPhase.length - 1];
        }
        return chances.build().toArray();
    }

    private double[] oneStepMore(double[] chancesByPhase) {
        return Vectors.scale(service.expectedReward(stepRate, chancesByPhase), stepRate);
    }

    /**
     * Does one round of the fixed-point iteration, and returns the largest change in G. Keeping the rows stochastic
     * makes it converge far sooner.
     */
    private double improve() {
        var next = new double[order][size];
        double[][] rows = firstRows();
        for (double chance : stepChances) {
            for (int row = 0; row < order; row++) {
                Vectors.addScaled(next[row], chance, rows[row]);
            }
            step(rows);
        }
        double change = 0;
        for (int row = 0; row < order; row++) {
            Vectors.normalise(next[row]);
            for (int phase = 0; phase < size; phase++) {
                change = Math.max(change, Math.abs(next[row][phase] - busyPeriod[row][phase]));
            }
        }
        busyPeriod = next;
        return change;
    }

    private double[][] firstRows() {
        var rows = new double[order][size];
        for (int row = 0; row < order; row++) {
            rows[row][row] = 1;
        }
        return rows;
    }

    /** Multiplies each row by I + Q / stepRate. */
    private void step(double[][] rows) {
        for (int row = 0; row < order; row++) {
            double[] before = rows[row];
            double[] after = new double[size + order];
            for (int from = 0; from < order; from++) {
                for (int to = 0; to < order; to++) {
                    for (int block = 0; block < size; block += order) {
                        after[block + to] += before[block + from] * stay[from][to];
                        after[block + order + to] += before[block + from] * arrive[from][to];
                    }
                }
            }
            rows[row] = Arrays.copyOf(after, size);
            for (int to = 0; to < order; to++) {
                Vectors.addScaled(rows[row], after[size + to], busyPeriod[to]);
            }
        }
    }
}
