package dev.tailcut.live.control.model;

import dev.tailcut.model.trace.Numbers;
import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Weighs a series by how well its past predicts its present. It is the loop's one answer to change: in the load, in a
 * kind's times, and in the mix of kinds.
 *
 * <p>The series is of logarithms, in blocks. Going back from the newest block, each is compared with the weighted mean
 * of those after it. Misses beyond the series' own noise add up, as in Page's cumulative sum, and the weight decays
 * with their sum. So a steady series keeps its whole past, a slow drift fades it, and a jump ends it within a block.
 */
final class Recency {
    /** The mean or median of this many values is close to normal, even with stragglers among them. */
    static final int BLOCK = 25;

    /** A block's level is the median of this many around it, so a stall that spoils two blocks is no change. */
    private static final int SMOOTHED = 5;

    /** A miss of about 5% is never held against the past, as it matters less than the data that would be lost. */
    private static final double TOLERATED_MISS = 0.05;

    /** The deviations that misses may add up to before any weight is lost, which chance seldom reaches. */
    private static final double TOLERATED_SUM = 6;

    private final int length;
    private final int blockSize;
    private final double[] levels;
    private final double[] weights;
    private double present;

    /** Takes a series, oldest first, which must not be empty. {@code summary} gives the level of a block's values. */
    Recency(double[] series, int blockSize, ToDoubleFunction<double[]> summary) {
        this.blockSize = blockSize;
        length = series.length;
        // Blocks are counted from the newest, so that the one that is not full is the oldest.
        double[] blocks = IntStream.range(0, Math.max(1, length / blockSize))
                .map(block -> length - block * blockSize)
                .mapToDouble(
                        end -> summary.applyAsDouble(Arrays.copyOfRange(series, Math.max(0, end - blockSize), end)))
                .toArray();
        levels = new double[blocks.length];
        Arrays.setAll(levels, block -> {
            int from = Math.max(0, Math.min(block - SMOOTHED / 2, blocks.length - SMOOTHED));
            return Numbers.median(Arrays.copyOfRange(blocks, from, Math.min(blocks.length, from + SMOOTHED)));
        });
        weights = new double[blocks.length];
        // For normal values, the median step between neighbours is within 5% of their standard deviation.
        weigh(Numbers.median(IntStream.range(0, blocks.length)
                .mapToDouble(block -> Math.abs(blocks[block] - blocks[Math.max(0, block - 1)]))
                .toArray()));
    }

    /** From 1 for the newest value down to 0. A place before the series' start counts as its start. */
    double weight(int place) {
        return weights[blockOf(place)];
    }

    double level(int place) {
        return levels[blockOf(place)];
    }

    /** The factor that brings a value to the present level, as far as it has lost its weight. */
    double correction(int place) {
        return Math.exp((1 - weight(place)) * (present - level(place)));
    }

    /** The first place from which values keep most of their weight. */
    int steadyFrom() {
        return (int)
                IntStream.range(0, length).filter(place -> weight(place) < 0.5).count();
    }

    private int blockOf(int place) {
        return Math.min(levels.length - 1, (length - 1 - place) / blockSize);
    }

    private void weigh(double deviation) {
        double above = 0;
        double below = 0;
        double total = 0;
        double weight = 1;
        present = levels[0];
        for (int block = 0; block < levels.length; block++) {
            // The block just after a jump holds values from both sides, so each is judged by the one before it.
            double miss = levels[Math.min(block + 1, levels.length - 1)] - present;
            above = Math.max(0, above + miss - deviation / 2 - TOLERATED_MISS);
            below = Math.max(0, below - miss - deviation / 2 - TOLERATED_MISS);
            weight = Math.min(weight, Math.exp(TOLERATED_SUM - Math.max(above, below) / Math.max(deviation, 1e-3)));
            weights[block] = weight;
            total += weight;
            present += (levels[block] - present) * weight / total;
        }
    }
}
