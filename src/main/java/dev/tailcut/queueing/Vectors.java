package dev.tailcut.queueing;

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

    /** In place. */
    public static double[] scale(double[] values, double factor) {
        for (int i = 0; i < values.length; i++) {
            values[i] *= factor;
        }
        return values;
    }

    /** Scales to a sum of 1, in place, and returns the sum that it had. */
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
