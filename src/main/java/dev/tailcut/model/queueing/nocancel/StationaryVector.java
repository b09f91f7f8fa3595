package dev.tailcut.model.queueing.nocancel;

import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.queueing.Vectors;
import java.util.ArrayList;
import java.util.List;

/**
 * A stationary vector under construction: for each level, its shape, which sums to 1, and the logarithm of its mass.
 * With a thousand servers the masses span far more than a double's range.
 */
final class StationaryVector {
    /** The mass that may be left beyond the last level. It moves the 99.9th percentile in about its eighth digit. */
    static final double NEGLIGIBLE = 1e-10;
    /** 512 MiB of doubles. */
    private static final long MAX_ENTRIES = 1L << 26;

    private final List<double[]> shapes = new ArrayList<>();
    private final List<Double> logMasses = new ArrayList<>();
    private double peak = Double.NEGATIVE_INFINITY;
    private long entries;

    static void requireRoom(long doubles) {
        if (doubles > MAX_ENTRIES) {
            throw new UnsolvableException("the queue is too long to hold in memory, as it is near saturation");
        }
    }

    int count() {
        return shapes.size();
    }

    double[] shape(int level) {
        return shapes.get(level);
    }

    double logMass(int level) {
        return logMasses.get(level);
    }

    void add(double[] shape, double logMass) {
        insert(count(), shape, logMass);
    }

    /** Adds a level on top. The vector is relative to the mass of the current top level. */
    void addAbove(double[] vector) {
        insert(count(), vector, logMass(count() - 1) + Math.log(Vectors.normalise(vector)));
    }

    /** Adds a level at the bottom. The vector is relative to the mass of the current bottom level. */
    void addBelow(double[] vector) {
        insert(0, vector, logMass(0) + Math.log(Vectors.normalise(vector)));
    }

    /** Whether the masses fall, and the geometric series that continues them is negligible. */
    boolean tailIsNegligible() {
        int last = count() - 1;
        double ratio = Math.exp(logMass(last) - logMass(last - 1));
        return ratio < 1 && Math.exp(logMass(last) - peak) / (1 - ratio) < NEGLIGIBLE;
    }

    /** Ends the construction: the shapes become the probabilities. */
    List<double[]> probabilities() {
        double total = logMasses.stream()
                .mapToDouble(logMass -> Math.exp(logMass - peak))
                .sum();
        for (int level = 0; level < count(); level++) {
            Vectors.scale(shape(level), Math.exp(logMass(level) - peak) / total);
        }
        return shapes;
    }

    private void insert(int level, double[] shape, double logMass) {
        // The 64 allows for each level's overhead, which outweighs the entries of a short array.
        entries += shape.length + 64;
        requireRoom(2 * entries);
        shapes.add(level, shape);
        logMasses.add(level, logMass);
        peak = Math.max(peak, logMass);
    }
}
