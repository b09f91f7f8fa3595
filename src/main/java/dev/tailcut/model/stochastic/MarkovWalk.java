package dev.tailcut.model.stochastic;

import java.util.ArrayList;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** A random walk on a continuous-time Markov chain, timed from one marked transition to the next. */
public final class MarkovWalk {
    private final UniformRandomProvider random;
    private final ContinuousSampler exponential;
    private final double[] meanStay;
    /** For each state, the choice of the next transition: first the unmarked to each state, then the marked. */
    private final WeightedChoice[] moves;

    private int state;

    public MarkovWalk(double[][] unmarked, double[][] marked, UniformRandomProvider random) {
        this.random = random;
        exponential = ZigguratSampler.Exponential.of(random);
        meanStay = new double[unmarked.length];
        moves = new WeightedChoice[unmarked.length];
        for (int from = 0; from < unmarked.length; from++) {
            var rates = new ArrayList<Double>();
            for (int to = 0; to < unmarked.length; to++) {
                rates.add(to == from ? 0 : unmarked[from][to]);
            }
            for (double rate : marked[from]) {
                rates.add(rate);
            }
            meanStay[from] = -1 / unmarked[from][from];
            moves[from] = new WeightedChoice(rates);
        }
    }

    public void jumpTo(int target) {
        state = target;
    }

    public double timeToNextMark() {
        double time = 0;
        int move;
        do {
            time += meanStay[state] * exponential.sample();
            move = moves[state].draw(random);
            state = move % moves.length;
        } while (move < moves.length);
        return time;
    }
}
