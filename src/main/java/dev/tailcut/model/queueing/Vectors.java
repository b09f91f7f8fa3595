package dev.tailcut.model.queueing;

/** Plain loops over arrays, for the solvers' inner work. */
public final class Vectors {
    private Vectors() {}

    public static double sum(double[] values) {
        double sum = 0;
        for (double value : values) {
            sum += value;
        }
        return sum;
    }

    public static double dot(double[] left, double[] right) {
        double sum = 0;
        for (int i = 0; i < left.length; i++) {
            sum += left[i] * right[i];
        }
        return sum;
    }

    /** Multiplies the values by the factor in place, and returns the same array. */
    public static double[] scale(double[] values, double factor) {
        for (int i = 0; i < values.length; i++) {
            values[i] *= factor;
        }
        return values;
    }

    /** Scales the values in place to a sum of 1, and returns their previous sum. */
    public static double normalise(double[] values) {
        double sum = sum(values);
        scale(values, 1 / sum);
        return sum;
    }

    /** Adds {@code factor * values} to {@code sum}. */
    public static void addScaled(double[] sum, double factor, double[] values) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += factor * values[i];
        }
    }
}
