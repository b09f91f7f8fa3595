package dev.tailcut.model.stochastic;

import java.util.Arrays;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A phase-type distribution with classes. A request draws a class, and each of its copies starts in a phase drawn from
 * that class's vector. With one class the copies are independent. The arrays are never changed.
 */
public final class PhaseType implements PhaseService {
    private final double[][] generator;
    private final double[] classWeights;
    private final double[][] starts;
    private final double[] timeInPhase;

    /** Makes a distribution that keeps the given arrays. Every phase of the generator must lead to absorption. */
    public PhaseType(double[][] generator, double[] classWeights, double[][] starts) {
        this.generator = generator;
        this.classWeights = classWeights;
        this.starts = starts;
        double[] start = new double[generator.length];
        Arrays.setAll(
                start,
                i -> IntStream.range(0, starts.length)
                        .mapToDouble(k -> classWeights[k] * starts[k][i])
                        .sum());
        timeInPhase = MarkovChains.timeBeforeAbsorption(generator, start);
    }

    public double rate(int from, int to) {
        return generator[from][to];
    }

    public double exitRate(int phase) {
        return Math.max(0, -Arrays.stream(generator[phase]).sum());
    }

    public double classWeight(int k) {
        return classWeights[k];
    }

    public double[] start(int k) {
        return starts[k].clone();
    }

    /** The chance that a copy seen at a random moment of its service is in each phase. */
    public double[] occupancy() {
        double mean = mean();
        return Arrays.stream(timeInPhase).map(time -> Math.max(0, time / mean)).toArray();
    }

    @Override
    public int phases() {
        return generator.length;
    }

    @Override
    public int classCount() {
        return classWeights.length;
    }

    @Override
    public PhaseType phaseType() {
        return this;
    }

    @Override
    public double mean() {
        return Arrays.stream(timeInPhase).sum();
    }

    @Override
    public Distribution nth(int needed, int copies, int firstBackend) {
        DoubleFunction<double[]> byPhase = MarkovChains.survivalByPhase(generator);
        return Distribution.smooth(time -> survival(byPhase.apply(time), needed, copies), mean());
    }

    @Override
    public boolean isIndependent() {
        return classWeights.length == 1;
    }

    private double survival(double[] byPhase, int needed, int copies) {
        double total = 0;
        for (int k = 0; k < starts.length; k++) {
            double one = 0;
            for (int phase = 0; phase < byPhase.length; phase++) {
                one += starts[k][phase] * byPhase[phase];
            }
            total += classWeights[k] * Distribution.fewerDone(needed, copies, one);
        }
        return total;
    }

    @Override
    public Sampler sampler(UniformRandomProvider random) {
        var exits = new double[phases()][];
        Arrays.setAll(exits, phase -> new double[] {exitRate(phase)});
        var walk = new MarkovWalk(generator, exits, random);
        WeightedChoice classChoice = WeightedChoice.of(classWeights);
        WeightedChoice[] startChoices =
                Arrays.stream(starts).map(WeightedChoice::of).toArray(WeightedChoice[]::new);
        return Sampler.of(() -> classChoice.draw(random), k -> {
            walk.jumpTo(startChoices[(int) k].draw(random));
            return walk.timeToNextMark();
        });
    }
}
