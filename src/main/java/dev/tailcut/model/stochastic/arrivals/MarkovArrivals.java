package dev.tailcut.model.stochastic.arrivals;

import dev.tailcut.model.stochastic.MarkovChains;
import dev.tailcut.model.stochastic.MarkovWalk;
import java.util.function.DoubleSupplier;
import org.apache.commons.rng.UniformRandomProvider;

/** A Markovian arrival process (MAP): a hidden chain, some of whose transitions bring a request. */
public interface MarkovArrivals extends Arrivals {
    @Override
    MarkovArrivals atRate(double rate);

    /** Returns a new array of the rates of the transitions that bring no request, with the diagonal of a generator. */
    double[][] d0();

    /** Returns a new array of the rates of the transitions that bring a request. */
    double[][] d1();

    /** The share of the time that the hidden chain spends in each phase. */
    default double[] phaseShares() {
        double[][] generator = d0();
        double[][] marked = d1();
        for (int from = 0; from < generator.length; from++) {
            for (int to = 0; to < generator.length; to++) {
                generator[from][to] += marked[from][to];
            }
        }
        return MarkovChains.stationary(generator);
    }

    @Override
    default DoubleSupplier gaps(UniformRandomProvider random) {
        var walk = new MarkovWalk(d0(), d1(), random);
        return walk::timeToNextMark;
    }
}
