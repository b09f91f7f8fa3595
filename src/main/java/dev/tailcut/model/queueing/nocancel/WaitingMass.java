package dev.tailcut.model.queueing.nocancel;

import dev.tailcut.model.queueing.Sparse;
import dev.tailcut.model.queueing.Vectors;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixSparseCSC;

/**
 * The chance that the tagged request is still waiting, by the servers' state and the number of requests ahead of it.
 * The same transitions apply whatever that number, so each state's chances lie side by side in one array, for a tight
 * loop.
 */
final class WaitingMass {
    private static final double NEGLIGIBLE = 1e-12;

    private final BusyChain busy;
    private final double[] diagonal;
    private double[][] masses;
    private double[][] next;
    private int length;
    private double total;

    /** Starts from the given chances of the servers' states. Element i of {@code levels} is for i requests ahead. */
    WaitingMass(BusyChain busy, List<double[]> levels) {
        this.busy = busy;
        diagonal = Sparse.diagonal(busy.stay);
        length = levels.size();
        masses = new double[busy.size()][length];
        for (int ahead = 0; ahead < length; ahead++) {
            double[] level = levels.get(ahead);
            for (int state = 0; state < level.length; state++) {
                masses[state][ahead] = level[state];
            }
            total += Vectors.sum(level);
        }
        next = new double[busy.size()][length];
    }

    boolean isEmpty() {
        return length == 0;
    }

    double total() {
        return isEmpty() ? 0 : total;
    }

    double workPerStep() {
        return isEmpty() ? 0 : (length / 2.0 + 8) * (busy.stay.nz_length + busy.admit.nz_length);
    }

    /**
     * Takes one uniformised step. Adds to {@code serving} the mass that starts service, and drops the last place in the
     * queue once its mass is negligible.
     */
    void step(double stepRate, DMatrixSparseCSC entries, double[] serving) {
        double before = Vectors.sum(serving);
        Sparse.addProduct(1 / stepRate, column(0), entries, serving);
        total -= Vectors.sum(serving) - before;
        for (int state = 0; state < masses.length; state++) {
            double[] from = masses[state];
            double[] to = next[state];
            double keep = 1 + diagonal[state] / stepRate;
            for (int ahead = 0; ahead < length; ahead++) {
                to[ahead] = keep * from[ahead];
            }
            gather(busy.stay, state, false, stepRate);
            gather(busy.admit, state, true, stepRate);
        }
        double[][] done = masses;
        masses = next;
        next = done;
        double last = Vectors.sum(column(length - 1));
        if (last < NEGLIGIBLE) {
            total -= last;
            length--;
        }
    }

    /**
     * Adds the flow into a state, from the same place in the queue or, if {@code movesUp}, from the place behind. Flow
     * within a place leaves out the diagonal.
     */
    private void gather(DMatrixSparseCSC rates, int state, boolean movesUp, double stepRate) {
        double[] to = next[state];
        for (int i = rates.col_idx[state]; i < rates.col_idx[state + 1]; i++) {
            double[] from = masses[rates.nz_rows[i]];
            double chance = rates.nz_values[i] / stepRate;
            if (movesUp) {
                for (int ahead = 0; ahead < length - 1; ahead++) {
                    to[ahead] += chance * from[ahead + 1];
                }
            } else if (chance > 0) {
                for (int ahead = 0; ahead < length; ahead++) {
                    to[ahead] += chance * from[ahead];
                }
            }
        }
    }

    private double[] column(int ahead) {
        double[] column = new double[masses.length];
        Arrays.setAll(column, state -> masses[state][ahead]);
        return column;
    }
}
