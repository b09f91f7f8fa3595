package dev.tailcut.model.queueing.nocancel;

import dev.tailcut.model.queueing.Sparse;
import dev.tailcut.model.stochastic.PhaseType;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixSparseCSC;

/**
 * The state space of a set of running copies, and its three kinds of transition: a copy changes phase, finishes or
 * starts. Every matrix of the solver is put together from these.
 *
 * <p>A state counts the copies in each phase. States are ordered so that a move to a later phase leads to a later
 * state, which lets a Gauss-Seidel sweep follow an Erlang branch from end to end. Rates are per mean service time.
 */
final class PhaseCounts {
    private final PhaseType service;
    private final int phases;
    private final double unit;
    private final int[][] successors;
    private final double[] exitRates;
    /** The number of states, indexed by the number of phases and then of copies. */
    private final int[][] sizes;

    private final Map<Integer, DMatrixSparseCSC> moves = new HashMap<>();
    private final Map<Integer, DMatrixSparseCSC> finishes = new HashMap<>();
    private final Map<Integer, DMatrixSparseCSC> starts = new HashMap<>();

    PhaseCounts(PhaseType service, int mostCopies) {
        this.service = service;
        phases = service.phases();
        unit = service.mean();
        successors = new int[phases][];
        Arrays.setAll(
                successors,
                from -> IntStream.range(0, phases)
                        .filter(to -> service.rate(from, to) != 0)
                        .toArray());
        exitRates = IntStream.range(0, phases).mapToDouble(service::exitRate).toArray();
        sizes = new int[phases + 1][mostCopies + 1];
        for (int kinds = 1; kinds <= phases; kinds++) {
            for (int copies = 0; copies <= mostCopies; copies++) {
                sizes[kinds][copies] = copies == 0 ? 1 : sizes[kinds][copies - 1] + sizes[kinds - 1][copies];
            }
        }
    }

    /** Returns the number of states without building them, since there may be far too many. */
    static double count(int phases, int copies) {
        double count = 1;
        for (int i = 1; i <= Math.min(copies, phases - 1) && count < Double.MAX_VALUE; i++) {
            count *= (double) (Math.max(copies, phases - 1) + i) / i;
        }
        return Math.rint(count);
    }

    PhaseType service() {
        return service;
    }

    int size(int copies) {
        return sizes[phases][copies];
    }

    /**
     * Returns the rates at which the copies change phase. The diagonal holds minus the total rate of leaving each
     * state, finishes included.
     */
    DMatrixSparseCSC move(int copies) {
        return moves.computeIfAbsent(copies, absent -> {
            var matrix = new Sparse(size(copies), size(copies));
            forEach(copies, (counts, state) -> {
                for (int from = 0; from < phases; from++) {
                    int there = counts[from];
                    for (int i = 0; there > 0 && i < successors[from].length; i++) {
                        int to = successors[from][i];
                        matrix.add(state, indexAfter(counts, from, to), there * service.rate(from, to) * unit);
                    }
                }
            });
            return matrix.build();
        });
    }

    /** Returns the rates at which a copy finishes, from the states of {@code copies} copies to those of one fewer. */
    DMatrixSparseCSC finish(int copies) {
        return finishes.computeIfAbsent(copies, absent -> {
            var matrix = new Sparse(size(copies), size(copies - 1));
            forEach(copies, (counts, state) -> {
                for (int from = 0; from < phases; from++) {
                    if (counts[from] > 0 && exitRates[from] > 0) {
                        matrix.add(state, indexAfter(counts, from, -1), counts[from] * exitRates[from] * unit);
                    }
                }
            });
            return matrix.build();
        });
    }

    /** Returns the chances, not rates, of each state of one more copy when a copy of class {@code k} starts. */
    DMatrixSparseCSC start(int copies, int k) {
        return starts.computeIfAbsent(copies * service.classCount() + k, absent -> join(copies, service.start(k)));
    }

    /** Returns the chances of each resulting state when {@code newcomers} copies of class {@code k} start together. */
    DMatrixSparseCSC start(int copies, int k, int newcomers) {
        DMatrixSparseCSC chances = start(copies, k);
        for (int joined = 1; joined < newcomers; joined++) {
            chances = Sparse.product(chances, start(copies + joined, k));
        }
        return chances;
    }

    /**
     * Returns the chances of each state of one more copy when the new copy enters each phase with the given chances.
     */
    DMatrixSparseCSC join(int copies, double[] chances) {
        var matrix = new Sparse(size(copies), size(copies + 1));
        forEach(copies, (counts, state) -> {
            for (int to = 0; to < phases; to++) {
                if (chances[to] > 0) {
                    matrix.add(state, indexAfter(counts, -1, to), chances[to]);
                }
            }
        });
        return matrix.build();
    }

    /** Visits the states in order: those with more copies in earlier phases first. */
    private void forEach(int copies, ObjIntConsumer<int[]> visitor) {
        int[] counts = new int[phases];
        counts[0] = copies;
        for (int state = 0; state < size(copies); state++) {
            visitor.accept(counts, state);
            int donor = phases - 2;
            while (donor >= 0 && counts[donor] == 0) {
                donor--;
            }
            if (donor >= 0) {
                int behind = counts[phases - 1];
                counts[phases - 1] = 0;
                counts[donor]--;
                counts[donor + 1] = behind + 1;
            }
        }
    }

    /**
     * Returns the index of the state reached when a copy leaves phase {@code left} and a copy enters phase
     * {@code entered}. Either may be -1, for no such copy.
     */
    private int indexAfter(int[] counts, int left, int entered) {
        int index = 0;
        int later = 0;
        for (int phase = phases - 1; phase > 0; phase--) {
            later += counts[phase] - (phase == left ? 1 : 0) + (phase == entered ? 1 : 0);
            index += later > 0 ? sizes[phases - phase + 1][later - 1] : 0;
        }
        return index;
    }
}
