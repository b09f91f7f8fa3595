package dev.tailcut.stochastic;

import java.util.function.DoubleSupplier;
import org.apache.commons.rng.UniformRandomProvider;

/** A Markovian arrival process (MAP): a hidden chain, some of whose transitions bring a request. */
public interface MarkovArrivals extends Arrivals {
    @Override
    MarkovArrivals atRate(double rate);

    /** The rates of the transitions that bring no request, with the diagonal of a generator. A fresh array. */
    double[][] d0();

    /** The rates of the transitions that bring one. */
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
