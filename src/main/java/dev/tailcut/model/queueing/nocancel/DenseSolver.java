package dev.tailcut.model.queueing.nocancel;

import static org.ejml.dense.row.CommonOps_DDRM.addEquals;
import static org.ejml.dense.row.CommonOps_DDRM.identity;
import static org.ejml.dense.row.CommonOps_DDRM.mult;
import static org.ejml.dense.row.CommonOps_DDRM.multAdd;
import static org.ejml.dense.row.CommonOps_DDRM.sumRows;

import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.Sparse;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.queueing.Vectors;
import dev.tailcut.model.stochastic.MarkovChains;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Finds the stationary vector by direct methods, whose cost is cubic in a level's size and almost independent of the
 * load.
 *
 * <p>Logarithmic reduction (Latouche and Ramaswami) folds the infinite top of the chain into level C. The levels below
 * are folded in from the bottom, one at a time, which is possible because the chain never falls two levels at once.
 */
final class DenseSolver {
    private static final int MAX_DOUBLINGS = 60;

    private DenseSolver() {}

    static double work(LevelChain chain) {
        double work = 80 * Math.pow(chain.at(chain.servers()).size(), 3);
        for (int level = 0; level < chain.servers(); level++) {
            work += (2 + chain.busy.replicas) * Math.pow(chain.at(level).size(), 3);
        }
        return work;
    }

    static List<double[]> solve(LevelChain chain, SolverLimits limits) {
        limits.spend(work(chain), "solving the chain");
        int top = chain.servers();
        LevelChain.Level repeating = chain.at(top + 1);
        DMatrixRMaj rateMatrix = rateMatrix(
                Sparse.dense(repeating.up()), Sparse.dense(repeating.local()), Sparse.dense(repeating.down()));

        // local and jumps hold the transitions of the lowest level not yet folded in, to itself and to higher levels,
        // including those by way of the folded levels.
        var below = new ArrayList<DMatrixRMaj>();
        DMatrixRMaj local = Sparse.dense(chain.at(0).local());
        Map<Integer, DMatrixRMaj> jumps = new HashMap<>();
        for (int level = 0; level < top; level++) {
            jumps.merge(chain.above(level), Sparse.dense(chain.at(level).up()), DenseSolver::plus);
            recomputeDiagonal(local, jumps);
            DMatrixRMaj visits = mult(Sparse.dense(chain.at(level + 1).down()), negatedInverse(local), null);
            below.add(visits);
            jumps.replaceAll((target, rates) -> mult(visits, rates, null));
            local = Sparse.dense(chain.at(level + 1).local());
            DMatrixRMaj returns = jumps.remove(level + 1);
            if (returns != null) {
                addEquals(local, returns);
            }
        }
        multAdd(rateMatrix, Sparse.dense(repeating.down()), local);

        var stationary = new StationaryVector();
        double[] allBusy = MarkovChains.stationary(local.get2DData());
        stationary.add(allBusy, 0);
        for (int level = top - 1; level >= 0; level--) {
            stationary.addBelow(times(stationary.shape(0), below.get(level)));
        }
        while (!stationary.tailIsNegligible()) {
            limits.spend(rateMatrix.getNumElements(), "following the queue");
            stationary.addAbove(times(stationary.shape(stationary.count() - 1), rateMatrix));
        }
        return stationary.probabilities();
    }

    /** The matrix R that leads from one level's stationary vector to the next one's. */
    private static DMatrixRMaj rateMatrix(DMatrixRMaj up, DMatrixRMaj local, DMatrixRMaj down) {
        DMatrixRMaj inverse = negatedInverse(local);
        DMatrixRMaj rise = mult(inverse, up, null);
        DMatrixRMaj fall = mult(inverse, down, null);
        DMatrixRMaj firstPassage = fall.copy();
        DMatrixRMaj unreturned = rise.copy();
        for (int doublings = 0; CommonOps_DDRM.elementMaxAbs(unreturned) > 1e-16; doublings++) {
            if (doublings == MAX_DOUBLINGS) {
                throw new UnsolvableException("the reduction did not converge, as happens right at saturation");
            }
            DMatrixRMaj stay = mult(rise, fall, null);
            multAdd(fall, rise, stay);
            addEquals(stay, -1, identity(stay.numRows));
            inverse = negatedInverse(stay);
            rise = mult(inverse, mult(rise, rise, null), null);
            fall = mult(inverse, mult(fall, fall, null), null);
            multAdd(unreturned, fall, firstPassage);
            unreturned = mult(unreturned, rise, null);
        }
        return mult(up, negatedInverse(plus(mult(up, firstPassage, null), local)), null);
    }

    /**
     * Recomputes the diagonal from the other rates. A diagonal reached by subtraction loses its precision at light
     * load.
     */
    private static void recomputeDiagonal(DMatrixRMaj local, Map<Integer, DMatrixRMaj> jumps) {
        for (int i = 0; i < local.numRows; i++) {
            local.set(i, i, 0);
        }
        DMatrixRMaj leaving = sumRows(local, null);
        jumps.values().forEach(rates -> addEquals(leaving, sumRows(rates, null)));
        for (int i = 0; i < local.numRows; i++) {
            local.set(i, i, -leaving.get(i));
        }
    }

    private static DMatrixRMaj negatedInverse(DMatrixRMaj matrix) {
        DMatrixRMaj inverse = matrix.copy();
        CommonOps_DDRM.changeSign(inverse);
        if (!CommonOps_DDRM.invert(inverse) || !Double.isFinite(Vectors.sum(inverse.data))) {
            throw new UnsolvableException("a matrix of the chain is singular");
        }
        return inverse;
    }

    private static DMatrixRMaj plus(DMatrixRMaj sum, DMatrixRMaj more) {
        addEquals(sum, more);
        return sum;
    }

    private static double[] times(double[] vector, DMatrixRMaj matrix) {
        return mult(DMatrixRMaj.wrap(1, vector.length, vector), matrix, null).data;
    }
}
