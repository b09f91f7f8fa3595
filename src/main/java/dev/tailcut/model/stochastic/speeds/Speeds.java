package dev.tailcut.model.stochastic.speeds;

import dev.tailcut.model.stochastic.MarkovChains;
import dev.tailcut.model.stochastic.WeightedChoice;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** A backend's speed, in work a second, as the state of a Markov chain. The arrays are never changed. */
public final class Speeds {
    /**
     * A chain left idle for this many mean times of its slowest transition is taken to have forgotten its state. The
     * next state is then drawn from the stationary distribution, instead of walking through every change.
     */
    private static final double STAYS_TO_FORGET = 100;

    private final double[] values;
    private final double[][] generator;
    private final double[] shares;
    private final WeightedChoice[] moves;
    private final double forgetSeconds;

    /** Makes a chain with a speed for each state. The generator must be irreducible, with two states or more. */
    public Speeds(double[] values, double[][] generator) {
        this.values = values;
        this.generator = generator;
        shares = MarkovChains.stationary(generator);
        moves = Arrays.stream(generator)
                .map(row -> WeightedChoice.of(
                        Arrays.stream(row).map(rate -> Math.max(0, rate)).toArray()))
                .toArray(WeightedChoice[]::new);
        forgetSeconds = STAYS_TO_FORGET
                / Arrays.stream(generator)
                        .flatMapToDouble(Arrays::stream)
                        .filter(rate -> rate > 0)
                        .min()
                        .orElseThrow();
    }

    public double mean() {
        return IntStream.range(0, values.length)
                .mapToDouble(i -> shares[i] * values[i])
                .sum();
    }

    public double changesPerSecond() {
        return IntStream.range(0, values.length)
                .mapToDouble(i -> -shares[i] * generator[i][i])
                .sum();
    }

    /** Returns a copy of the generator, with {@code factor} times each state's speed subtracted from the diagonal. */
    public double[][] tilted(double factor) {
        double[][] tilted = Arrays.stream(generator).map(double[]::clone).toArray(double[][]::new);
        for (int i = 0; i < values.length; i++) {
            tilted[i][i] -= factor * values[i];
        }
        return tilted;
    }

    /** One backend's speed as time goes on. */
    final class Walk {
        private final UniformRandomProvider random;
        private final ContinuousSampler exponential;
        private int state;
        private double nextChange = Double.NEGATIVE_INFINITY;

        Walk(UniformRandomProvider random) {
            this.random = random;
            exponential = ZigguratSampler.Exponential.of(random);
        }

        double speed() {
            return values[state];
        }

        double nextChange() {
            return nextChange;
        }

        void advanceTo(double now) {
            if (now - nextChange > forgetSeconds) {
                enter(WeightedChoice.of(shares).draw(random), now);
            }
            while (nextChange <= now) {
                enter(moves[state].draw(random), nextChange);
            }
        }

        private void enter(int next, double time) {
            state = next;
            nextChange = Math.max(Math.nextUp(time), time - exponential.sample() / generator[state][state]);
        }
    }
}
