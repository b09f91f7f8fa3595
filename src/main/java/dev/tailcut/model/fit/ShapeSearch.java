package dev.tailcut.model.fit;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.trace.Durations;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * Fits a model with a given number of phases, by trying every partition of them among branches. With basic classes this
 * is Algorithm 2 of Qiu, Pérez, Birke, Chen and Harrison.
 *
 * <p>EM cannot move a shape from one time scale to another, so each partition is started with its long branches on the
 * fast side, on the slow side and in the middle. All starts run a few steps, and only the better ones run on.
 */
public final class ShapeSearch {
    /** The limit on phases. 30 phases already have 5,604 partitions. */
    public static final int MAX_PHASES = 30;

    public static final int GENERAL_CLASSES = 2;

    /** How the copies of a request are correlated. */
    public enum Classes {
        /** All copies of a request take the same branch. */
        BASIC,
        INDEPENDENT,
        /** Two classes with free weights, which is as many as the exact solver can afford online. */
        GENERAL
    }

    private ShapeSearch() {}

    /** Fits the durations, of which at least one must be above zero. */
    public static Che fit(Durations durations, int phases, Classes classes) {
        var sample = new BinnedSample(durations);
        Classes tie = sample.hasPairs() ? classes : Classes.INDEPENDENT;
        double[] quantiles = new double[100];
        Arrays.setAll(quantiles, percent -> sample.quantile((percent + 0.5) / 100));
        List<Mixture> candidates = new ArrayList<>();
        for (int[] shapes : partitions(phases, phases)) {
            for (int[] arranged : arrangements(shapes)) {
                candidates.add(start(arranged, quantiles, tie));
            }
        }
        for (int steps = 6; candidates.size() > 1; steps = Math.min(2 * steps, 200)) {
            for (Mixture candidate : candidates) {
                Em.improve(sample, candidate, false, steps, 1e-3);
            }
            candidates.sort(Comparator.comparingDouble(candidate -> -candidate.logLikelihood));
            candidates = candidates.subList(0, (candidates.size() + 2) / 3);
        }
        return Em.improve(sample, candidates.get(0), false, 1_000, 1e-4).toChe(sample);
    }

    /** Returns every partition of the phases into parts of at most {@code largest}, each in falling order. */
    private static List<int[]> partitions(int phases, int largest) {
        var all = new ArrayList<int[]>();
        if (phases == 0) {
            all.add(new int[0]);
        }
        for (int first = Math.min(phases, largest); first >= 1; first--) {
            for (int[] rest : partitions(phases - first, first)) {
                int[] shapes = new int[rest.length + 1];
                shapes[0] = first;
                System.arraycopy(rest, 0, shapes, 1, rest.length);
                all.add(shapes);
            }
        }
        return all;
    }

    private static List<int[]> arrangements(int[] falling) {
        int count = falling.length;
        int[] rising = new int[count];
        int[] peaked = new int[count];
        for (int i = 0; i < count; i++) {
            rising[count - 1 - i] = falling[i];
            peaked[(count - 1) / 2 + (i % 2 == 0 ? -i / 2 : (i + 1) / 2)] = falling[i];
        }
        var distinct = new ArrayList<int[]>();
        for (int[] shapes : List.of(falling, rising, peaked)) {
            if (distinct.stream().noneMatch(other -> Arrays.equals(other, shapes))) {
                distinct.add(shapes);
            }
        }
        return distinct;
    }

    /**
     * Returns a starting model, whose branches are spread over the data's quantiles, fastest first, with the last out
     * in the tail.
     */
    private static Mixture start(int[] shapes, double[] quantiles, Classes tie) {
        int count = shapes.length;
        double[] means = new double[count];
        Arrays.setAll(
                means,
                b -> quantiles[b == count - 1 && count > 1 ? 98 : (int) ((b + 0.5) / count * 100)] * (1 + 0.01 * b));
        int classes = tie == Classes.BASIC ? count : tie == Classes.GENERAL ? Math.min(count, GENERAL_CLASSES) : 1;
        var weights = new double[classes][count];
        for (int k = 0; k < classes; k++) {
            for (int b = 0; b < count; b++) {
                boolean own = b * classes / count == k;
                weights[k][b] = own ? 1 : tie == Classes.BASIC ? 0 : 0.2;
            }
            Mixture.normalise(weights[k]);
        }
        double[] classWeights = new double[classes];
        Arrays.fill(classWeights, 1.0 / classes);
        return new Mixture(shapes.clone(), means, classWeights, weights);
    }
}
