package dev.tailcut.model.stochastic;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * An acyclic phase-type distribution: a Markov chain that starts in its last phase and only moves to lower phases,
 * until it ends in success or in failure. Its generator is triangular, so a linear system in it takes one pass over the
 * moves, however many phases there are.
 */
public final class AcyclicPhases {
    static final int SUCCESS = -1;
    static final int FAILURE = -2;

    private record Move(int from, int to, double rate) {}

    /** Builds a chain from its moves, which must be added in rising order of the phase that they leave. */
    static final class Builder {
        private final List<Move> moves = new ArrayList<>();

        void move(int from, int to, double rate) {
            if (rate > 0) {
                moves.add(new Move(from, to, rate));
            }
        }

        AcyclicPhases build() {
            return new AcyclicPhases(moves);
        }
    }

    private final double[] leaving;
    private final double[] succeeding;
    private final double[] ending;
    private final int[] firstMove;
    private final int[] targets;
    private final double[] rates;

    private AcyclicPhases(List<Move> moves) {
        int phases = moves.get(moves.size() - 1).from() + 1;
        leaving = new double[phases];
        succeeding = new double[phases];
        ending = new double[phases];
        firstMove = new int[phases + 1];
        for (Move move : moves) {
            leaving[move.from()] += move.rate();
            succeeding[move.from()] += move.to() == SUCCESS ? move.rate() : 0;
            ending[move.from()] += move.to() < 0 ? move.rate() : 0;
            firstMove[move.from() + 1] += move.to() < 0 ? 0 : 1;
        }
        for (int phase = 0; phase < phases; phase++) {
            firstMove[phase + 1] += firstMove[phase];
        }
        targets = moves.stream().mapToInt(Move::to).filter(to -> to >= 0).toArray();
        rates = moves.stream()
                .filter(move -> move.to() >= 0)
                .mapToDouble(Move::rate)
                .toArray();
    }

    public int phases() {
        return leaving.length;
    }

    /** Returns the rate at which the chain ends from each phase, in success or in failure. */
    public double[] endRates() {
        return ending.clone();
    }

    public double mean() {
        double[] ones = new double[phases()];
        Arrays.fill(ones, 1);
        return expectedReward(0, ones)[phases() - 1];
    }

    public double successChance() {
        return expectedReward(0, succeeding)[phases() - 1];
    }

    /**
     * Returns the expected reward earned until the chain ends, from each phase: (dI - S)⁻¹ r, where S is the generator,
     * d the discount rate and r the reward rates.
     */
    public double[] expectedReward(double discount, double[] rewardRates) {
        double[] reward = new double[phases()];
        for (int phase = 0; phase < reward.length; phase++) {
            double sum = rewardRates[phase];
            for (int move = firstMove[phase]; move < firstMove[phase + 1]; move++) {
                sum += rates[move] * reward[targets[move]];
            }
            reward[phase] = sum / (discount + leaving[phase]);
        }
        return reward;
    }

    /**
     * Returns the Laplace transform of the chance of being in each phase, α (sI - S)⁻¹, as an array of real parts and
     * an array of imaginary parts.
     */
    public double[][] presenceTransform(double real, double imaginary) {
        double[] re = new double[phases()];
        double[] im = new double[phases()];
        re[phases() - 1] = 1;
        for (int phase = phases() - 1; phase >= 0; phase--) {
            double shifted = real + leaving[phase];
            double scale = 1 / (shifted * shifted + imaginary * imaginary);
            double entering = re[phase];
            re[phase] = (entering * shifted + im[phase] * imaginary) * scale;
            im[phase] = (im[phase] * shifted - entering * imaginary) * scale;
            for (int move = firstMove[phase]; move < firstMove[phase + 1]; move++) {
                re[targets[move]] += rates[move] * re[phase];
                im[targets[move]] += rates[move] * im[phase];
            }
        }
        return new double[][] {re, im};
    }
}
