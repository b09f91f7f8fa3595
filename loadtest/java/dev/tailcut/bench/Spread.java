package dev.tailcut.bench;

import java.util.Locale;
import java.util.stream.DoubleStream;

/** The median and range of one figure over several runs. All three are NaN if there are no runs, or one lacks it. */
record Spread(double median, double low, double high) {
    static Spread of(DoubleStream figures) {
        double[] sorted = figures.sorted().toArray();
        int count = sorted.length;
        return count == 0 || Double.isNaN(sorted[count - 1])
                ? new Spread(Double.NaN, Double.NaN, Double.NaN)
                : new Spread((sorted[(count - 1) / 2] + sorted[count / 2]) / 2, sorted[0], sorted[count - 1]);
    }

    /** Writes the figures with so many decimals, as "12 (10 to 15)". */
    String text(int decimals) {
        if (Double.isNaN(median)) {
            return "";
        }
        String form = low == high ? "#" : "# (# to #)";
        return String.format(Locale.ROOT, form.replace("#", "%." + decimals + "f"), median, low, high);
    }

    /** Writes a time in ms, with a decimal if it is short. */
    String millis() {
        return text(median < 20 ? 1 : 0);
    }
}
