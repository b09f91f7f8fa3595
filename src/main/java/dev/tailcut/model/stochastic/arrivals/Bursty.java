package dev.tailcut.model.stochastic.arrivals;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import java.util.List;

/**
 * Arrivals whose gaps are hyper-exponential and tend to stay in one branch.
 *
 * @param scv the squared coefficient of variation of the gaps, at least 1
 * @param decay the factor by which the gaps' autocorrelation falls with each lag, from 0 to below 1
 */
public record Bursty(double rate, double scv, double decay) implements MarkovArrivals {
    @Override
    public Bursty atRate(double rate) {
        return new Bursty(rate, scv, decay);
    }

    @Override
    public double[][] d0() {
        List<Erlang> branches = gap().branches();
        return new double[][] {
            {-branches.get(0).rate(), 0}, {0, -branches.get(1).rate()}
        };
    }

    @Override
    public double[][] d1() {
        Che gap = gap();
        var d1 = new double[2][2];
        for (int from = 0; from < 2; from++) {
            for (int to = 0; to < 2; to++) {
                double chance = (from == to ? decay : 0) + (1 - decay) * gap.branchWeight(to);
                d1[from][to] = gap.branches().get(from).rate() * chance;
            }
        }
        return d1;
    }

    private Che gap() {
        return Che.hyperexponential(1 / rate, scv);
    }
}
