package dev.tailcut.model.queueing.nocancel;

import dev.tailcut.model.queueing.FixedPoint;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.Sparse;
import dev.tailcut.model.queueing.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixSparseCSC;

/**
 * Finds the stationary vector by iteration, for levels too large to invert.
 *
 * <p>The queue is truncated at a level whose arrivals are lost, and the truncated chain is solved by accelerated
 * Gauss-Seidel sweeps. That level moves up, by as much as the tail's decay suggests, until the mass that reaches it is
 * negligible.
 */
final class SparseSolver {
    private static final double TOLERANCE = 1e-10;
    private static final int FIRST_QUEUE_LEVELS = 6;
    /** The vectors of full length that {@link FixedPoint} holds at once. */
    private static final int VECTORS = 6;

    private final LevelChain chain;
    private final SolverLimits limits;
    /** For each level up to C, the mean time spent in each state at a visit. Higher levels share level C's. */
    private final double[][] stays;

    private final double[] inflow;

    private SparseSolver(LevelChain chain, SolverLimits limits) {
        this.chain = chain;
        this.limits = limits;
        stays = new double[chain.servers() + 1][];
        Arrays.setAll(
                stays,
                level -> Arrays.stream(Sparse.diagonal(chain.at(level).local()))
                        .map(rate -> -1 / rate)
                        .toArray());
        inflow = new double[chain.at(chain.servers()).size()];
    }

    static List<double[]> solve(LevelChain chain, SolverLimits limits) {
        return new SparseSolver(chain, limits).iterate();
    }

    private List<double[]> iterate() {
        double[][] x = firstGuess();
        while (true) {
            double tolerance = Math.max(TOLERANCE, Math.min(1e-3, Vectors.sum(x[x.length - 1]) / 100));
            FixedPoint.solve(x, this::sweep, tolerance);
            if (Vectors.sum(x[x.length - 1]) > 10 * StationaryVector.NEGLIGIBLE) {
                x = extended(x);
            } else if (tolerance == TOLERANCE) {
                return new ArrayList<>(Arrays.asList(x));
            }
        }
    }

    /** Returns a starting vector: each level's guessed shape, with masses that balance the flow between the levels. */
    private double[][] firstGuess() {
        var guess = new StationaryVector();
        List<double[]> shapes = chain.guesses();
        double[] upRates = new double[chain.servers() + FIRST_QUEUE_LEVELS + 1];
        for (int level = 0; level < upRates.length; level++) {
            double[] shape = shapes.get(Math.min(level, chain.servers())).clone();
            upRates[level] = Vectors.sum(Sparse.product(shape, chain.at(level).up()));
            double rising = 0;
            for (int from = chain.lowestReaching(level); from < level; from++) {
                rising += Math.exp(guess.logMass(from) - guess.logMass(level - 1)) * upRates[from];
            }
            double falling = Vectors.sum(Sparse.product(shape, chain.at(level).down()));
            guess.add(shape, level == 0 ? 0 : guess.logMass(level - 1) + Math.log(rising / falling));
        }
        return guess.probabilities().toArray(double[][]::new);
    }

    private double[][] extended(double[][] x) {
        int last = x.length - 1;
        double decay = Math.min(0.999, Math.max(0.1, Vectors.sum(x[last - 2]) / Vectors.sum(x[last - 3])));
        double needed = Math.log(StationaryVector.NEGLIGIBLE / Vectors.sum(x[last])) / Math.log(decay);
        // A short queue gives a poor estimate of the decay, so it is at most tripled before the next estimate.
        int more = (int) Math.min(needed + 1, 2.0 * (last - chain.servers()));
        StationaryVector.requireRoom(
                VECTORS * (Arrays.stream(x).mapToLong(block -> block.length).sum() + (long) more * inflow.length));
        double[][] longer = Arrays.copyOf(x, x.length + more);
        for (int level = last - 1; level < longer.length; level++) {
            longer[level] = Vectors.scale(longer[level - 1].clone(), decay);
        }
        return longer;
    }

    /**
     * Does one Gauss-Seidel sweep over the levels. It goes from the top down, the direction in which service moves
     * mass.
     */
    private void sweep(double[][] x) {
        int last = x.length - 1;
        for (int level = last; level >= 0; level--) {
            Arrays.fill(inflow, 0, x[level].length, 0);
            Sparse.addProduct(
                    1,
                    x[Math.min(level + 1, last)],
                    level < last ? chain.at(level + 1).down() : chain.at(last).up(),
                    inflow);
            for (int from = chain.lowestReaching(level); from < level; from++) {
                if (chain.above(from) == level) {
                    Sparse.addProduct(1, x[from], chain.at(from).up(), inflow);
                }
            }
            relax(x[level], chain.at(level).local(), stays[Math.min(level, chain.servers())]);
        }
    }

    private void relax(double[] masses, DMatrixSparseCSC local, double[] stay) {
        limits.spend(2.0 * local.nz_length + 16.0 * masses.length + 100, "solving the chain");
        for (int state = 0, i = 0; state < masses.length; state++) {
            double net = inflow[state];
            for (int end = local.col_idx[state + 1]; i < end; i++) {
                net += masses[local.nz_rows[i]] * local.nz_values[i];
            }
            double mass = masses[state] + net * stay[state];
            masses[state] = Math.abs(mass) < 1e-100 ? 0 : mass;
        }
    }
}
