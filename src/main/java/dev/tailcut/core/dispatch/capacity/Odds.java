package dev.tailcut.core.dispatch.capacity;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/**
 * The logarithm of the odds of each explanation of copies' times, against the plain one that no copy waits. The others
 * are that each backend has so many workers, and that all wait for so many of something that they share.
 *
 * <p>No explanation is ever further than {@link #SURE} behind the best, so a few copies can overturn any belief.
 */
final class Odds {
    /** Every number up to 16, and then steps of an eighth, which is finer than the times can tell apart. */
    static final int[] WORKERS = IntStream.iterate(
                    1, each -> each <= 10_000, each -> each + Math.max(1, Integer.highestOneBit(each) / 8))
            .toArray();

    /** A dozen telling copies reach this, and four that overtake others undo it. */
    static final double SURE = 24;

    /** The odds of one worker fade in this time, since light traffic takes long to find it again. */
    private static final double LONGEST_MEMORY_SECONDS = 300;

    /** The odds of more workers fade that many times as fast, down to this. They are easier to mistake and to find. */
    private static final double SHORTEST_MEMORY_SECONDS = 20;

    /** For each of {@link #WORKERS}. */
    final double[] own = new double[WORKERS.length];

    final double[] shared = new double[WORKERS.length];
    private double lastSeconds;

    /** Leaves so little of a sure belief that one or two copies can refute it. */
    void weaken() {
        replaceAll(odds -> odds / 4);
    }

    /** Keeps the odds from having faded until now. */
    void refresh(double nowSeconds) {
        lastSeconds = nowSeconds;
    }

    /** Adds a copy's evidence, with a weight. */
    void add(Odds evidence, double weight, double nowSeconds) {
        for (int i = 0; i < WORKERS.length; i++) {
            double memory = Math.max(SHORTEST_MEMORY_SECONDS, LONGEST_MEMORY_SECONDS / WORKERS[i]);
            double kept = memory / (memory + nowSeconds - lastSeconds);
            own[i] = kept * own[i] + weight * evidence.own[i];
            shared[i] = kept * shared[i] + weight * evidence.shared[i];
        }
        lastSeconds = nowSeconds;
        double best = best();
        double excess = Math.max(0, best - SURE);
        replaceAll(odds -> Math.max(odds, best - SURE) - excess);
    }

    /** Odds that cancel these, where these have the given weight. */
    Odds cancelling(double weight) {
        var opposite = new Odds();
        Arrays.setAll(opposite.own, i -> -weight * Math.max(0, own[i]));
        opposite.lastSeconds = lastSeconds;
        return opposite;
    }

    /** Those of the best explanation, which may be the plain one. */
    double best() {
        double best = 0;
        for (int i = 0; i < WORKERS.length; i++) {
            best = Math.max(best, Math.max(own[i], shared[i]));
        }
        return best;
    }

    void replaceAll(DoubleUnaryOperator change) {
        for (int i = 0; i < WORKERS.length; i++) {
            own[i] = change.applyAsDouble(own[i]);
            shared[i] = change.applyAsDouble(shared[i]);
        }
    }
}
