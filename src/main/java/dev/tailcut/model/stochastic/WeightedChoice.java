package dev.tailcut.model.stochastic;

import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/** Draws an index in proportion to its weight. It scans the weights, which for a handful is quicker than any table. */
public final class WeightedChoice {
    private final double[] cumulative;

    public WeightedChoice(List<Double> weights) {
        cumulative = new double[weights.size()];
        double total = 0;
        for (int i = 0; i < cumulative.length; i++) {
            total += weights.get(i);
            cumulative[i] = total;
        }
    }

    public static WeightedChoice of(double[] weights) {
        return new WeightedChoice(Arrays.stream(weights).boxed().toList());
    }

    public int draw(UniformRandomProvider random) {
        int last = cumulative.length - 1;
        if (last == 0) {
            return 0;
        }
        double point = random.nextDouble() * cumulative[last];
        int index = 0;
        while (index < last && point >= cumulative[index]) {
            index++;
        }
        return index;
    }
}
